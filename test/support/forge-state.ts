import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { gitIn } from './repo.ts';
import { scratch } from './scratch.ts';

export const FORK = 'visitor/shop';

/**
 * What every forge's stand-in keeps, in no vendor's words. The repository behind it is `bare`, or a copy of the
 * checkout `source` with a fork beside it, or nothing.
 *
 * A pull request has `branch`, `base`, `head`, `title`, `description`, `author`, `state` and `draft`; `comments`,
 * `inline` and `reviews` (each `{ author, body }`); and `quickActions`, the ones that GitLab would have run.
 * `open({ branch, fork, author, mayEdit, ... })` opens one as a person would, from that branch of `source` if there is
 * one. `push(pull)` brings the branch over again, and `tip(pull)` is where the forge has it.
 * `write(pull.inline, { author, body, path, line })` starts a thread, which has `resolved`, and `reply` answers one.
 *
 * The contracts also run on a real server, so they await `open`, `push` and `statusesOf`, and otherwise use only
 * `tip`, `inRepository`, `seen`, `change`, `say` and `reply`.
 */
export function createForgeState({ repo, self, bare: given, source, urlOf, headRef }) {
  const dir = source && scratch();
  const bares = source ? { [repo]: join(dir, 'base.git'), [FORK]: join(dir, 'fork.git') } : { [repo]: given };
  for (const copy of source ? Object.values(bares) : [])
    gitIn(dir, 'clone', '-q', '--bare', '--single-branch', '-b', 'main', source, copy);
  const bare = bares[repo];
  const pulls = [];
  let lastId = 0;

  const home = (pull) => bares[pull.fork ? FORK : repo];
  const tip = (pull) => gitIn(home(pull), 'rev-parse', `refs/heads/${pull.branch}`);

  /** An open pull request follows its branch. */
  function follow(pull) {
    if (home(pull) && pull.state === 'open') pull.head = tip(pull);
    return pull;
  }

  function compare(pull) {
    gitIn(bare, 'fetch', '-q', home(pull), `+refs/heads/${pull.branch}:${headRef(pull.number)}`);
    pull.compared = pull.head;
    pull.baseTip = gitIn(bare, 'rev-parse', pull.base);
    pull.mergeBase = gitIn(bare, 'merge-base', pull.baseTip, pull.head);
  }

  function push(pull) {
    gitIn(source, 'push', '-qf', bare, pull.base);
    gitIn(source, 'push', '-qf', home(pull), pull.branch);
    compare(follow(pull));
  }

  function add(fields) {
    const number = pulls.length + 1;
    const defaults = { base: 'main', head: '0'.repeat(40), title: 'A change', description: '', state: 'open' };
    const written = { inline: [], comments: [], reviews: [], quickActions: [] };
    pulls.push({ number, url: urlOf(number), ...defaults, draft: false, fork: false, ...written, ...fields });
    return pulls.at(-1);
  }

  return {
    self,
    bare,
    pulls,
    tip,
    push,
    follow,
    inRepository: (...args) => gitIn(bare, ...args),
    /** The pull request as people see it. */
    seen: ({ number }) => pulls[number - 1],
    /** As a person merges it, closes it, or sets its `description` or `mayEdit`. */
    change: ({ number }, fields) => Object.assign(follow(pulls[number - 1]), fields),
    /** A person's comment: on a line if it has a `path`, or a review's own text if it has `review`. */
    say({ number }, { review, ...comment }) {
      const { inline, reviews, comments } = pulls[number - 1];
      return this.write(comment.path ? inline : review ? reviews : comments, comment);
    },
    open(fields) {
      const pull = add({ author: fields.fork ? 'visitor' : 'maintainer', mayEdit: true, ...fields });
      if (source) push(pull);
      return pull;
    },
    /** As warroom opens one, from a branch that it has pushed. Null if that branch has one open. */
    create(fields) {
      const taken = pulls.some(({ state, fork, branch }) => state === 'open' && !fork && branch === fields.branch);
      return taken ? null : follow(add({ author: self, ...fields }));
    },
    /** With its `baseTip` and `mergeBase` up to date. */
    read(pull) {
      if (bare && follow(pull).compared !== pull.head) compare(pull);
      return pull;
    },
    end(pull, state) {
      follow(pull).state = state;
      if (bare && state === 'merged') gitIn(bare, 'fetch', '-q', '.', `${pull.branch}:${pull.base}`);
    },
    reply(pull, { id, path, line }, fields) {
      return this.write(pull.inline, { path, line, replyTo: id, ...fields });
    },
    hasBranch: (name) => !bare || gitIn(bare, 'for-each-ref', `refs/heads/${name}`) !== '',
    shown: (pull, path) => shownLines(bare, pull.mergeBase, pull.head, path),
    write: (list, fields) =>
      list[list.push({ id: ++lastId, author: self, created_at: new Date().toISOString(), ...fields }) - 1],

    /** Answers git over HTTP, for one of `logins` (`user:password`). Null for any other request. */
    git(request, logins) {
      const [, name, path] = /^\/(.+?)\.git(\/.*)$/.exec(request.url.pathname) ?? [];
      if (!bares[name]) return null;
      const login = Buffer.from(request.headers.authorization?.split(' ')[1] ?? '', 'base64').toString();
      const mayWrite = name === repo || pulls.some((pull) => pull.fork && pull.mayEdit);
      const refused = !logins.includes(login) || (request.url.href.includes('git-receive-pack') && !mayWrite);
      return refused ? { status: 403 } : serveGit(bares[name], path, request);
    },
  };
}

/** For a stand-in's `statusesOf(sha)`: the latest commit status of each name, in no vendor's words. */
export function latestStatuses(statuses, commit) {
  const latest = new Map(statuses.filter(({ sha }) => sha === commit).map((status) => [status.name, status]));
  return [...latest.values()].map(({ name, state, description, target_url }) => ({
    name,
    passed: state === 'success',
    description,
    url: target_url,
  }));
}

export function serveGit(bare, path, { method, url, headers, body }) {
  const env = {
    PATH: process.env.PATH,
    GIT_PROJECT_ROOT: bare,
    GIT_HTTP_EXPORT_ALL: '1',
    REMOTE_USER: 'x-access-token',
    PATH_INFO: path,
    REQUEST_METHOD: method,
    QUERY_STRING: url.search.slice(1),
    CONTENT_TYPE: headers['content-type'],
    HTTP_CONTENT_ENCODING: headers['content-encoding'],
  };
  const { stdout } = spawnSync('git', ['http-backend'], { env, input: body, maxBuffer: 100_000_000 });
  const split = stdout.indexOf('\r\n\r\n');
  const type = /^Content-Type: (.*)$/im.exec(stdout.subarray(0, split).toString())?.[1] ?? 'text/plain';
  return { headers: { 'content-type': type }, body: stdout.subarray(split + 4) };
}

/** The hunks of one file as git prints them, read with no code of warroom's: `[{ oldLine?, newLine? }]` each. */
function shownLines(dir, base, head, path) {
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
