import { spawnSync } from 'node:child_process';
import { createVerify } from 'node:crypto';
import { gitIn } from './repo.ts';
import { linkedPage, matchRoute } from './routes.ts';
import { startStandIn } from './stand-in.ts';

const TOKEN = 'ghp_standInToken';
const INSTALLATION = { id: 77, token: 'ghs_installationToken' };

const NOT_FOUND = { status: 404, body: { message: 'Not Found' } };

const invalid = (error) => ({
  status: 422,
  body: { message: 'Validation Failed', errors: [{ resource: 'PullRequest', code: 'custom', ...error }] },
});

/**
 * A GitHub Enterprise for one repository, as strict as the real one about pull requests.
 * - `bare`: the repository behind it. Branches must exist there, and it is served over HTTP at `cloneUrl`.
 * - `drafts: false`: a plan without draft pull requests.
 * - `app`: `{ id, publicKey }` of a GitHub App that is installed on it.
 * Give warroom `env`, and read `pulls`, each with its `comments` (`{ body }`). People and checks answer one, by its
 * number, with `review`, `check`, `merge` and `closePull`. See `startStandIn` for `fail` and `requests`.
 */
export async function startGitHub({ repo = 'acme/shop', bare, drafts = true, app } = {}) {
  const pulls = [];
  const checkRuns = new Map();
  const statuses = [];
  const permissions = {};
  let lastId = 0;
  const tokens = [TOKEN, INSTALLATION.token];
  const hasBranch = (name) => !bare || gitIn(bare, 'for-each-ref', `refs/heads/${name}`) !== '';

  function createPull({ title, head, base, body = '', draft = false }) {
    for (const [field, name] of Object.entries({ head, base })) {
      if (!name || !hasBranch(name)) return invalid({ field, code: 'invalid' });
    }
    if (!title || title.length > 256) return invalid({ field: 'title', code: 'invalid' });
    if (body.length > 65_536)
      return invalid({ field: 'body', message: 'body is too long (maximum is 65536 characters)' });
    if (pulls.some((pull) => pull.state === 'open' && pull.head.ref === head)) {
      return invalid({ message: `A pull request already exists for ${repo.split('/')[0]}:${head}.` });
    }
    if (draft && !drafts) return invalid({ message: 'Draft pull requests are not supported in this repository.' });
    const number = pulls.length + 1;
    const html_url = `${server.url}/${repo}/pull/${number}`;
    pulls.push({
      number,
      html_url,
      title,
      body,
      draft,
      state: 'open',
      merged_at: null,
      head: { ref: head, sha: '0'.repeat(40), repo: { id: 1 } },
      base: { ref: base, repo: { id: 1 } },
      comments: [],
      reviews: [],
    });
    return { status: 201, body: pulls.at(-1) };
  }

  /** An open pull request follows its branch. */
  function headOf({ state, head }) {
    if (bare && state === 'open') head.sha = gitIn(bare, 'rev-parse', `refs/heads/${head.ref}`);
    return head.sha;
  }

  const answers = {
    /** `comments` are `{ path, line, body }`. A `permission` of null is someone whom GitHub no longer knows. */
    review(
      number,
      { login = 'maintainer', permission = 'write', state = 'CHANGES_REQUESTED', body = '', comments = [] },
    ) {
      permissions[login] = permission;
      const pull = pulls[number - 1];
      pull.reviews.push({ id: ++lastId, user: { login }, commit_id: headOf(pull), state, body, comments });
    },
    /** A check run on the latest commit, in place of an earlier one of that name. It still runs if `conclusion` is null. */
    check(number, { name = 'test', conclusion = 'failure', summary = '', annotations = [] } = {}) {
      const sha = headOf(pulls[number - 1]);
      const output = { title: null, summary, text: null, annotations_count: annotations.length };
      checkRuns.set(`${sha} ${name}`, { id: ++lastId, sha, name, conclusion, output, annotations });
    },
    /** It only fast-forwards the base branch. */
    merge(number) {
      const pull = pulls[number - 1];
      if (bare) gitIn(bare, 'fetch', '.', `${pull.head.ref}:${pull.base.ref}`);
      answers.closePull(number);
      pull.merged_at = new Date().toISOString();
    },
    closePull(number) {
      headOf(pulls[number - 1]);
      pulls[number - 1].state = 'closed';
    },
  };

  function listPulls(url) {
    const query = url.searchParams;
    for (const pull of pulls) headOf(pull);
    // GitHub ignores a `head` without its owner, and lists only open pull requests unless asked.
    const branch = query.get('head')?.split(':')[1];
    const state = query.get('state') ?? 'open';
    const wanted = (pull) => (!branch || pull.head.ref === branch) && (state === 'all' || pull.state === state);
    return linkedPage(url, pulls.filter(wanted).reverse());
  }

  function feedbackRoutes({ url, body }) {
    const pull = (number) => pulls[number - 1];
    const runs = [...checkRuns.values()];
    const of = (list, sha) => list.filter((item) => item.sha === sha);
    return {
      'GET /issues/:/comments': (number) => linkedPage(url, pull(number).comments),
      'POST /issues/:/comments': (number) => {
        pull(number).comments.push(JSON.parse(body));
        return { status: 201 };
      },
      'GET /pulls/:/reviews': (number) => linkedPage(url, pull(number).reviews),
      'GET /pulls/:/reviews/:/comments': (number, id) =>
        linkedPage(url, pull(number).reviews.find((review) => review.id === Number(id)).comments),
      'GET /commits/:/statuses': (sha) => linkedPage(url, of(statuses, sha).reverse()),
      'GET /commits/:/check-runs': (sha) => {
        const { headers, body: check_runs } = linkedPage(url, of(runs, sha));
        return { headers, body: { total_count: of(runs, sha).length, check_runs } };
      },
      'GET /check-runs/:/annotations': (id) => linkedPage(url, runs.find((run) => run.id === Number(id)).annotations),
      'GET /collaborators/:/permission': (login) =>
        permissions[login] ? { body: { permission: permissions[login] } } : NOT_FOUND,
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

  function api(call, secret, request) {
    const asApp = {
      [`GET /repos/${repo}/installation`]: { body: { id: INSTALLATION.id } },
      [`POST /app/installations/${INSTALLATION.id}/access_tokens`]: {
        status: 201,
        body: { token: INSTALLATION.token, expires_at: new Date(Date.now() + 3_600_000).toISOString() },
      },
    }[call];
    if (!(asApp ? signedByApp(secret) : tokens.includes(secret)))
      return { status: 401, body: { message: 'Bad credentials' } };
    if (call === `GET /repos/${repo}/pulls`) return listPulls(request.url);
    if (call === `POST /repos/${repo}/pulls`) return createPull(JSON.parse(request.body));
    return asApp ?? matchRoute(feedbackRoutes(request), call.replace(`/repos/${repo}`, '')) ?? NOT_FOUND;
  }

  const server = await startStandIn((request) => {
    const { pathname } = request.url;
    const secret = request.headers.authorization?.split(' ')[1] ?? '';
    if (!pathname.startsWith(`/${repo}.git/`))
      return api(`${request.method} ${pathname.replace('/api/v3', '')}`, secret, request);
    const password = Buffer.from(secret, 'base64').toString().split(':')[1];
    return tokens.includes(password) ? serveGit(bare, pathname.slice(repo.length + 5), request) : { status: 403 };
  });
  const env = { GITHUB_API_URL: `${server.url}/api/v3`, GITHUB_TOKEN: TOKEN };
  return { ...server, ...answers, env, pulls, statuses, cloneUrl: `${server.url}/${repo}.git` };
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
