import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { serveGit } from './github.ts';
import { gitIn } from './repo.ts';
import { startStandIn } from './stand-in.ts';

const TOKEN = 'standInReviewToken';
const SELF = 'warroom-bot';
const NOT_FOUND = { status: 404, body: { message: 'Not Found' } };
const PAGE_LIMIT = 100;

/** The hunks of one file as git prints them, read with no code of warroom's: `[{ oldLine?, newLine? }]` each. */
export function shownLines(dir, base, head, path) {
  const git = (...args) => execFileSync('git', ['--literal-pathspecs', ...args], { cwd: dir }).toString();
  const names = git('diff-tree', '-r', '-M', '-z', '--name-status', base, head).split('\0');
  let oldPath = null;
  while (names.length > 1) {
    const paths = names.splice(0, names.shift().startsWith('R') ? 2 : 1);
    if (paths.at(-1) === path) oldPath = paths[0];
  }
  if (oldPath === null) return { oldPath, hunks: [] };
  const hunks = [];
  let [oldLine, newLine, open] = [0, 0, false];
  for (const text of git('diff-tree', '-r', '-p', '-M', base, head, '--', oldPath, path).split('\n')) {
    const header = /^@@ -(\d+)\S* \+(\d+)/.exec(text);
    if (header) {
      [oldLine, newLine, open] = [Number(header[1]), Number(header[2]), true];
      hunks.push([]);
    } else if (text.startsWith('diff ')) open = false;
    else if (open && /^[-+ ]/.test(text)) {
      hunks.at(-1).push({
        oldLine: text[0] === '+' ? undefined : oldLine++,
        newLine: text[0] === '-' ? undefined : newLine++,
        text: text.slice(1),
      });
    }
  }
  return { oldPath, hunks };
}

/**
 * A GitHub or a GitLab (`kind`) for reviews of one repository, as strict as the real one about anchors.
 * It keeps its repositories under `dir`, and starts as a copy of the checkout `source`.
 *
 * `open({ branch, base, fork, author, mayEdit, title, description })` opens a pull request from that branch of
 * `source`, and returns it; `push(pull)` brings the branch over again, and `tip(pull)` is where the host has it.
 * A pull request has `inline` and `comments` (each `{ author, body }`, inline ones with `path`, `line` and
 * `startLine`), `reviews` (`{ event }`) and `quickActions`, the ones that GitLab would have run.
 * The authors `maintainer` and `self` may write. With `app`, the token is no user's.
 * Give warroom `env`, and `project` or a remote at `cloneUrl`. See `startStandIn` for `fail` and `requests`.
 */
export async function startReviewHost(kind, dir, source, { repo = 'acme/shop', app = false } = {}) {
  const forkName = 'visitor/shop';
  const bares = { [repo]: join(dir, 'base.git'), [forkName]: join(dir, 'fork.git') };
  for (const bare of Object.values(bares))
    gitIn(dir, 'clone', '-q', '--bare', '--single-branch', '-b', 'main', source, bare);
  const bare = bares[repo];
  const pulls = [];
  let lastId = 0;

  const home = (pull) => bares[pull.fork ? forkName : repo];
  const tip = (pull) => gitIn(home(pull), 'rev-parse', `refs/heads/${pull.branch}`);
  const headRef = ({ number }) => `refs/${kind === 'github' ? 'pull' : 'merge-requests'}/${number}/head`;

  function sync(pull) {
    gitIn(bare, 'fetch', '-q', home(pull), `+refs/heads/${pull.branch}:${headRef(pull)}`);
    pull.head = tip(pull);
    pull.baseTip = gitIn(bare, 'rev-parse', pull.base);
    pull.mergeBase = gitIn(bare, 'merge-base', pull.baseTip, pull.head);
  }

  function push(pull) {
    gitIn(source, 'push', '-qf', bare, pull.base);
    gitIn(source, 'push', '-qf', home(pull), pull.branch);
    sync(pull);
  }

  function open(fields) {
    const number = pulls.length + 1;
    const url = `${server.url}/${repo}/${kind === 'github' ? 'pull' : '-/merge_requests'}/${number}`;
    const defaults = { base: 'main', title: 'A change', description: '', state: 'open', fork: false, mayEdit: true };
    const written = { inline: [], comments: [], reviews: [], quickActions: [] };
    const pull = { number, url, author: fields.fork ? 'visitor' : 'maintainer', ...defaults, ...written, ...fields };
    pulls.push(pull);
    push(pull);
    return pull;
  }

  const state = {
    repo,
    app,
    pulls,
    forkName,
    cloneUrl: (name) => `${server.url}/${name}.git`,
    shown: (pull, path) => shownLines(bare, pull.mergeBase, pull.head, path),
    add: (list, fields) => list[list.push({ id: ++lastId, author: SELF, ...fields }) - 1],
  };

  function git(name, path, request) {
    const password = Buffer.from(request.headers.authorization?.split(' ')[1] ?? '', 'base64').toString();
    const writes = request.url.href.includes('git-receive-pack');
    const mayWrite = name === repo || pulls.some((pull) => pull.fork && pull.mayEdit);
    if (!password.endsWith(`:${TOKEN}`) || (writes && !mayWrite)) return { status: 403 };
    const reply = serveGit(bares[name], path, request);
    if (writes && request.method === 'POST') pulls.forEach(sync);
    return reply;
  }

  const server = await startStandIn((request) => {
    const [, name, path] = /^\/(.+?)\.git(\/.*)$/.exec(request.url.pathname) ?? [];
    if (name in bares) return git(name, path, request);
    const token = request.headers['private-token'] ?? request.headers.authorization?.split(' ')[1];
    if (token !== TOKEN) return { status: 401, body: { message: 'Bad credentials' } };
    const routes = (kind === 'github' ? gitHubRoutes : gitLabRoutes)(state, request.url);
    for (const [route, answer] of Object.entries(routes)) {
      const match = new RegExp(`^${route}$`).exec(
        `${request.method} ${request.url.pathname.replace(/^\/api(\/v\d)?/, '')}`,
      );
      if (!match) continue;
      const { number, id } = match.groups ?? {};
      if (number && !pulls[number - 1]) break;
      return answer({ pull: pulls[number - 1], id, ...JSON.parse(request.body.toString() || '{}') });
    }
    return NOT_FOUND;
  });
  const env =
    kind === 'github'
      ? { GITHUB_API_URL: `${server.url}/api/v3`, GITHUB_TOKEN: TOKEN }
      : { GITLAB_API_URL: `${server.url}/api/v4`, GITLAB_TOKEN: TOKEN };
  const cloneUrl = state.cloneUrl(repo);
  return {
    ...server,
    env,
    self: SELF,
    bare,
    pulls,
    open,
    push,
    tip,
    cloneUrl,
    project: { repo: cloneUrl, [kind]: repo },
  };
}

function page(url, items) {
  const size = Math.min(Number(url.searchParams.get('per_page') ?? 20), PAGE_LIMIT);
  const number = Number(url.searchParams.get('page') ?? 1);
  const next = new URL(url);
  next.searchParams.set('page', number + 1);
  const headers = number * size < items.length ? { link: `<${next}>; rel="next"` } : {};
  return { headers, body: items.slice((number - 1) * size, number * size) };
}

function gitHubRoutes({ repo, app, pulls, forkName, cloneUrl, shown, add }, url) {
  const invalid = (error) => ({ status: 422, body: { message: 'Unprocessable Entity', errors: [error] } });
  const tooLong = (body) => body.length > 65_536 && invalid('Body is too long (maximum is 65536 characters)');
  const view = ({ id, author, body }) => ({ id, body, user: { login: author }, html_url: `${url.origin}/c/${id}` });
  const repository = (name) => ({ full_name: name, clone_url: cloneUrl(name) });
  const fits = (pull, { path, line, side, start_line, start_side }) => {
    const hunk = shown(pull, path).hunks.find((lines) => lines.some(({ newLine }) => newLine === line));
    if (!hunk || side !== 'RIGHT') return false;
    const startsInHunk =
      start_side === 'RIGHT' && start_line < line && hunk.some(({ newLine }) => newLine === start_line);
    return start_line === undefined || startsInHunk;
  };
  const pullPath = `/repos/${repo}/pulls/(?<number>\\d+)`;
  const issuePath = `/repos/${repo}/issues/(?<number>\\d+)`;
  return {
    'GET /user': () =>
      app ? { status: 403, body: { message: 'Resource not accessible' } } : { body: { login: SELF } },
    'POST /graphql': () => ({ body: { data: { viewer: { login: SELF } } } }),
    [`GET /repos/${repo}/collaborators/(?<id>.+)/permission`]: ({ id }) => ({
      body: { permission: ['maintainer', SELF].includes(id) ? 'write' : 'read' },
    }),
    [`GET ${pullPath}`]: ({ pull }) => ({
      body: {
        number: pull.number,
        html_url: pull.url,
        title: pull.title,
        body: pull.description || null,
        user: { login: pull.author },
        state: pull.state === 'open' ? 'open' : 'closed',
        merged_at: pull.state === 'merged' ? '2026-01-01T00:00:00Z' : null,
        draft: pull.draft === true,
        maintainer_can_modify: pull.fork && pull.mayEdit,
        base: { ref: pull.base, sha: pull.baseTip, repo: repository(repo) },
        head: { ref: pull.branch, sha: pull.head, repo: repository(pull.fork ? forkName : repo) },
      },
    }),
    [`GET ${pullPath}/comments`]: ({ pull }) => page(url, pull.inline.map(view)),
    [`GET ${pullPath}/reviews`]: ({ pull }) => page(url, pull.reviews.map(view)),
    [`GET ${issuePath}/comments`]: ({ pull }) => page(url, pull.comments.map(view)),
    [`POST ${pullPath}/reviews`]: ({ pull, commit_id, event, body, comments = [] }) => {
      if (commit_id !== pull.head || !event || !body) return invalid('The review is incomplete');
      if (event !== 'COMMENT' && pull.author === SELF) return invalid('Can not approve your own pull request');
      if (!comments.every((comment) => fits(pull, comment))) return invalid('Line could not be resolved');
      const refusal = comments.map((comment) => tooLong(comment.body)).find(Boolean);
      if (refusal) return refusal;
      for (const { path, line, start_line: startLine, body } of comments)
        add(pull.inline, { path, line, startLine, body });
      return { body: view(add(pull.reviews, { event, body })) };
    },
    [`POST ${issuePath}/comments`]: ({ pull, body }) =>
      tooLong(body) || { status: 201, body: view(add(pull.comments, { body })) },
    [`PATCH /repos/${repo}/issues/comments/(?<id>\\d+)`]: ({ id, body }) => {
      const comment = pulls.flatMap(({ comments }) => comments).find((one) => one.id === Number(id));
      return comment ? tooLong(body) || { body: view(Object.assign(comment, { body })) } : NOT_FOUND;
    },
  };
}

function gitLabRoutes({ repo, forkName, cloneUrl, shown, add }, url) {
  const users = ['', SELF, 'maintainer', 'visitor'];
  const view = ({ id, author, body, path }) => ({
    id,
    body,
    type: path ? 'DiffNote' : null,
    author: { username: author },
  });
  const refs = (pull) => ({ base_sha: pull.mergeBase, start_sha: pull.baseTip, head_sha: pull.head });
  const said = (pull, body) => {
    pull.quickActions.push(...(body.match(/^\/\w+(?= |$)/gm) ?? []));
    return body.trim();
  };
  const fits = (pull, position) => {
    const { oldPath, hunks } = shown(pull, position.new_path);
    const line = hunks.flat().some((one) => one.newLine === position.new_line && one.oldLine === position.old_line);
    const current = Object.entries(refs(pull)).every(([name, sha]) => position[name] === sha);
    return line && current && position.old_path === oldPath && position.position_type === 'text';
  };
  const project = `/projects/${encodeURIComponent(repo)}`;
  const path = `${project}/merge_requests/(?<number>\\d+)`;
  return {
    'GET /user': () => ({ body: { id: 1, username: SELF } }),
    'GET /projects/2': () => ({ body: { id: 2, http_url_to_repo: cloneUrl(forkName) } }),
    [`GET ${project}/members/all/[12]`]: () => ({ body: { access_level: 30 } }),
    [`GET ${path}`]: ({ pull }) => ({
      body: {
        iid: pull.number,
        web_url: pull.url,
        title: pull.title,
        description: pull.description || null,
        author: { id: users.indexOf(pull.author), username: pull.author },
        state: pull.state === 'open' ? 'opened' : pull.state,
        draft: pull.draft === true,
        sha: pull.head,
        diff_refs: pull.preparing ? null : refs(pull),
        source_branch: pull.branch,
        target_branch: pull.base,
        source_project_id: pull.fork ? 2 : 1,
        target_project_id: 1,
        allow_collaboration: pull.fork ? pull.mayEdit : undefined,
      },
    }),
    [`GET ${path}/notes`]: ({ pull }) => page(url, [...pull.inline, ...pull.comments].map(view)),
    [`POST ${path}/notes`]: ({ pull, body }) => ({
      status: 201,
      body: view(add(pull.comments, { body: said(pull, body) })),
    }),
    [`PUT ${path}/notes/(?<id>\\d+)`]: ({ pull, id, body }) => {
      const note = pull.comments.find((one) => one.id === Number(id) && one.author === SELF);
      return note ? { body: view(Object.assign(note, { body: said(pull, body) })) } : NOT_FOUND;
    },
    [`POST ${path}/discussions`]: ({ pull, body, position }) => {
      if (!fits(pull, position)) return { status: 400, body: { message: 'line_code must be a valid line code' } };
      const note = add(pull.inline, { path: position.new_path, line: position.new_line, body: said(pull, body) });
      return { status: 201, body: { notes: [view(note)] } };
    },
  };
}
