import { createVerify } from 'node:crypto';
import { createForgeState, FORK, latestStatuses } from './forge-state.ts';
import { linkedPage, matchRoute, PAGE } from './routes.ts';
import { startStandIn } from './stand-in.ts';

const TOKEN = 'ghp_standInToken';
const INSTALLATION = { id: 77, token: 'ghs_installationToken' };
const NOT_FOUND = { status: 404, body: { message: 'Not Found' } };
const REFUSED = { status: 403, body: { message: 'Resource not accessible by personal access token' } };
const PERMISSIONS = {
  checks: /\/check-runs/,
  statuses: /^GET .*\/statuses$/,
  actions: /\/actions\//,
  collaborators: /\/collaborators\//,
};

const invalid = (message) => ({
  status: 422,
  body: { message: 'Validation Failed', errors: [{ resource: 'PullRequest', code: 'custom', message }] },
});
const tooLong = (body) => body.length > 65_536 && invalid('body is too long (maximum is 65536 characters)');

/**
 * A GitHub Enterprise for one repository, as strict as the real one about pull requests and their anchors.
 * - `bare` or `source`: see `createForgeState`, whose members it has. Git is served at `cloneUrl`.
 * - `drafts: false`: a plan without draft pull requests.
 * - `app`: `{ id, publicKey, permissions }` of a GitHub App that is installed on it.
 * - `bot`: the token is no user's, as in Actions, and this is what GraphQL calls its bot.
 * `token.refused` lists what the token may not read, of `checks` (as no fine-grained one may), `statuses` and `actions`.
 * `token.scopes` makes it a classic one.
 * Give warroom `env` and `project`. People and checks answer a pull request, by its number, with `review` and `check`.
 * `build` adds a run of a workflow on the default branch.
 * See `startStandIn` for `fail` and `requests`.
 */
export async function startGitHub({ repo = 'acme/shop', drafts = true, app, bot = app && 'app[bot]', ...behind } = {}) {
  const self = bot ? `${bot.replace('[bot]', '')}[bot]` : 'operator';
  const state = createForgeState({
    ...behind,
    repo,
    self,
    urlOf: (number) => `${server.url}/${repo}/pull/${number}`,
    headRef: (number) => `refs/pull/${number}/head`,
  });
  const { pulls, write, follow } = state;
  const checkRuns = [];
  const statuses = [];
  const builds = [];
  const permissions = { maintainer: 'write', visitor: 'read', [self]: 'write' };
  const token = { writesContents: true, refused: [] };
  const tokens = [TOKEN, INSTALLATION.token];

  const repository = (name) => ({ id: name === repo ? 1 : 2, clone_url: `${server.url}/${name}.git` });
  const asComment = ({ author, replyTo, resolved: _, ...rest }) => ({
    ...rest,
    node_id: `C_${rest.id}`,
    in_reply_to_id: replyTo,
    user: { login: author },
    html_url: `${server.url}/c/${rest.id}`,
  });
  const asPull = (pull) => ({
    number: pull.number,
    html_url: pull.url,
    title: pull.title,
    body: pull.description || null,
    user: { login: pull.author },
    state: pull.state === 'open' ? 'open' : 'closed',
    merged_at: pull.state === 'merged' ? '2026-01-01T00:00:00Z' : null,
    draft: pull.draft,
    maintainer_can_modify: pull.fork && pull.mayEdit,
    base: { ref: pull.base, sha: pull.baseTip, repo: repository(repo) },
    head: { ref: pull.branch, sha: follow(pull).head, repo: repository(pull.fork ? FORK : repo) },
  });

  function createPull({ title, head, base, body = '', draft = false }) {
    if (![head, base].every((name) => name && state.hasBranch(name))) return invalid('A branch is invalid');
    if (!title || title.length > 256) return invalid('The title is invalid');
    if (tooLong(body)) return tooLong(body);
    if (draft && !drafts) return invalid('Draft pull requests are not supported in this repository.');
    const pull = state.create({ branch: head, base, title, description: body, draft });
    return pull ? { status: 201, body: asPull(pull) } : invalid(`A pull request already exists for acme:${head}.`);
  }

  function listPulls(url) {
    // GitHub ignores a `head` without its owner, and lists only open pull requests unless asked.
    const branch = url.searchParams.get('head')?.split(':')[1];
    const all = url.searchParams.get('state') === 'all';
    const wanted = (pull) => (!branch || (pull.branch === branch && !pull.fork)) && (all || pull.state === 'open');
    return linkedPage(url, pulls.filter(wanted).reverse().map(asPull));
  }

  function fits(pull, { path, line, side, start_line, start_side }) {
    const hunk = state.shown(pull, path).hunks.find((lines) => lines.some(({ newLine }) => newLine === line));
    if (!hunk || side !== 'RIGHT') return false;
    const startsInHunk =
      start_side === 'RIGHT' && start_line < line && hunk.some(({ newLine }) => newLine === start_line);
    return start_line === undefined || startsInHunk;
  }

  function createReview(pull, { commit_id, event, body, comments = [] }) {
    if (commit_id !== pull.head || !event || !body) return invalid('The review is incomplete');
    if (!comments.every((comment) => fits(pull, comment))) return invalid('Line could not be resolved');
    const refusal = comments.map((comment) => tooLong(comment.body)).find(Boolean);
    if (refusal) return refusal;
    for (const { path, line, start_line: startLine, body } of comments)
      write(pull.inline, { path, line, startLine, body });
    return { body: asComment(write(pull.reviews, { event, body })) };
  }

  /** A failure is a 200 with `errors`. A thread's id is not its first comment's. */
  function graphql({ query, variables }) {
    if (query.includes('viewer')) return { data: { viewer: { login: bot ?? self } } };
    const failure = (type, message) => ({ data: null, errors: [{ type, message }] });
    const [change, undo] = /(un)?resolveReviewThread(?=\(input: \{ threadId)/.exec(query) ?? [];
    if (change) {
      if (!token.writesContents) return failure('FORBIDDEN', 'Resource not accessible by integration');
      const first = pulls.flatMap(({ inline }) => inline).find(({ id }) => `T_${id}` === variables.id);
      if (!first) return failure('NOT_FOUND', `Could not resolve to a node with the global id of '${variables.id}'`);
      first.resolved = !undo;
      return { data: { [change]: { thread: { id: variables.id } } } };
    }
    const threads = pulls[variables.number - 1].inline.filter(({ replyTo }) => !replyTo);
    const end = Number(variables.cursor ?? 0) + PAGE;
    const nodes = threads.slice(end - PAGE, end).map(({ id, resolved = false }) => ({
      id: `T_${id}`,
      isResolved: resolved,
      comments: { nodes: [{ id: `C_${id}` }] },
    }));
    const pageInfo = { hasNextPage: end < threads.length, endCursor: String(end) };
    return { data: { repository: { pullRequest: { reviewThreads: { nodes, pageInfo } } } } };
  }

  function routes(url, input) {
    const on = (use) => (number, id) => (pulls[number - 1] ? use(pulls[number - 1], Number(id)) : NOT_FOUND);
    const listOf = (name) => on((pull) => linkedPage(url, pull[name].map(asComment)));
    const checkRun = (id) => checkRuns.find((run) => run.id === Number(id));
    const of = (list, sha) => list.filter((item) => item.sha === sha);
    return {
      'GET /user': () =>
        bot ? { status: 403, body: { message: 'Resource not accessible' } } : { body: { login: self } },
      'GET /users/:': (login) => (decodeURIComponent(login) === self ? { body: { id: 41, login: self } } : NOT_FOUND),
      'GET ': () => ({
        headers: token.scopes === undefined ? {} : { 'x-oauth-scopes': token.scopes },
        body: {
          ...repository(repo),
          private: true,
          has_issues: true,
          permissions: { push: permissions[self] === 'write' },
        },
      }),
      'POST /graphql': () => ({ body: graphql(input) }),
      'GET /pulls': () => listPulls(url),
      'POST /pulls': () => createPull(input),
      'GET /pulls/:': on((pull) => ({ body: asPull(state.read(pull)) })),
      'GET /pulls/:/comments': listOf('inline'),
      'GET /pulls/:/reviews': listOf('reviews'),
      'POST /pulls/:/reviews': on((pull) => createReview(pull, input)),
      'GET /pulls/:/reviews/:/comments': on((pull, id) => {
        const comments = pull.inline.filter((one) => one.pull_request_review_id === id);
        return linkedPage(
          url,
          comments.map(({ path, body }) => ({ path, body, position: 1 })),
        );
      }),
      'GET /issues/:/comments': listOf('comments'),
      'POST /issues/:/comments': on(
        (pull) => tooLong(input.body) || { status: 201, body: asComment(write(pull.comments, input)) },
      ),
      'PATCH /issues/comments/:': (id) => {
        const comment = pulls.flatMap(({ comments }) => comments).find((one) => one.id === Number(id));
        return comment ? tooLong(input.body) || { body: asComment(Object.assign(comment, input)) } : NOT_FOUND;
      },
      'GET /commits/:/statuses': (sha) => linkedPage(url, of(statuses, sha).reverse()),
      'POST /statuses/:': (sha) => {
        const { state: result, description = '' } = input;
        if (!['error', 'failure', 'pending', 'success'].includes(result)) return invalid('state is not in the list');
        if (description.length > 140 || /[\u{10000}-\u{10ffff}]/u.test(description)) return invalid('bad description');
        return { status: 201, body: write(statuses, { sha, ...input }) };
      },
      'GET /commits/:/check-runs': (sha) => {
        const latest = [...new Map(of(checkRuns, sha).map((run) => [run.name, run])).values()];
        const { headers, body: check_runs } = linkedPage(url, latest);
        return { headers, body: { total_count: latest.length, check_runs } };
      },
      'GET /check-runs/:/annotations': (id) => linkedPage(url, checkRun(id).annotations),
      // Each job of Actions is a workflow of its own here, and their ids are the same.
      'GET /actions/runs': () => {
        const runs = of(checkRuns, url.searchParams.get('head_sha')).filter(({ log }) => log !== undefined);
        const workflow_runs = runs
          .reverse()
          .map(({ id, name, conclusion }) => ({ id, name, conclusion, workflow_id: name }));
        return { body: { total_count: runs.length, workflow_runs } };
      },
      'GET /actions/workflows/:/runs': () => ({ body: { total_count: builds.length, workflow_runs: builds } }),
      'GET /actions/runs/:/jobs': (id) => ({ body: { total_count: 1, jobs: [checkRun(id)] } }),
      'GET /actions/jobs/:/logs': (id) => ({
        headers: { 'content-type': 'text/plain' },
        body: Buffer.from(checkRun(id).log),
      }),
      'GET /collaborators/:/permission': (login) => {
        const permission = permissions[decodeURIComponent(login)];
        return permission ? { body: { permission } } : NOT_FOUND;
      },
    };
  }

  function signedByApp(jwt) {
    const [header, claims, signature] = jwt.split('.');
    if (!app || !signature) return false;
    const valid = createVerify('RSA-SHA256')
      .update(`${header}.${claims}`)
      .verify(app.publicKey, signature, 'base64url');
    return valid && String(JSON.parse(Buffer.from(claims, 'base64url').toString()).iss) === String(app.id);
  }

  function api({ method, url, headers, body }) {
    const call = `${method} ${url.pathname.replace(/^\/api(\/v3)?/, '')}`;
    const secret = headers.authorization?.split(' ')[1] ?? '';
    const asApp = {
      [`GET /repos/${repo}/installation`]: { body: { id: INSTALLATION.id } },
      [`POST /app/installations/${INSTALLATION.id}/access_tokens`]: {
        status: 201,
        body: {
          token: INSTALLATION.token,
          permissions: app?.permissions,
          expires_at: new Date(Date.now() + 3_600_000).toISOString(),
        },
      },
    }[call];
    if (!(asApp ? signedByApp(secret) : tokens.includes(secret)))
      return { status: 401, body: { message: 'Bad credentials' } };
    if (token.refused.some((permission) => PERMISSIONS[permission].test(call))) return REFUSED;
    const input = JSON.parse(body.toString() || '{}');
    return asApp ?? matchRoute(routes(url, input), call.replace(`/repos/${repo}`, '')) ?? NOT_FOUND;
  }

  const logins = tokens.map((token) => `x-access-token:${token}`);
  const server = await startStandIn((request) => state.git(request, logins) ?? api(request));
  const cloneUrl = `${server.url}/${repo}.git`;
  return {
    ...server,
    ...state,
    env: { GITHUB_API_URL: `${server.url}/api/v3`, GITHUB_TOKEN: TOKEN },
    project: { repo: cloneUrl, github: repo },
    cloneUrl,
    token,
    statuses,
    /** Returns the run as its event has it. It has one job, with `log`. */
    build(head_sha, conclusion, log = '') {
      const { id } = write(checkRuns, { name: 'test', conclusion, log });
      const source = { event: 'push', head_branch: 'main', head_sha, head_repository: { full_name: repo } };
      builds.unshift({ id, workflow_id: 1, name: 'CI', conclusion, html_url: `${server.url}/runs/${id}`, ...source });
      return builds[0];
    },
    statusesOf: (sha) =>
      latestStatuses(
        statuses.map(({ context, ...status }) => ({ ...status, name: context })),
        sha,
      ),
    inlineComments: { request: /^POST .*reviews$/, refusal: 422, suggestion: () => 'suggestion' },
    /** `comments` are `{ path, line, body }`. A `permission` of null is someone whom GitHub no longer knows. */
    review(number, { login = 'maintainer', permission = 'write', comments = [], ...review }) {
      permissions[login] = permission;
      const { reviews, inline } = pulls[number - 1];
      const { id } = write(reviews, { author: login, state: 'CHANGES_REQUESTED', body: '', ...review });
      for (const comment of comments) write(inline, { author: login, pull_request_review_id: id, ...comment });
    },
    /**
     * A check run on the latest commit, in place of an earlier one of that name. It still runs if `conclusion` is null.
     * With a `log` it is a job of Actions.
     */
    check(number, { name = 'test', conclusion = 'failure', summary = null, annotations = [], log = undefined } = {}) {
      const output = { title: null, summary, text: null, annotations_count: annotations.length };
      const app = { slug: log === undefined ? 'other-ci' : 'github-actions' };
      write(checkRuns, { sha: follow(pulls[number - 1]).head, name, app, conclusion, output, annotations, log });
    },
  };
}
