import { serveGit } from './github.ts';
import { gitIn } from './repo.ts';
import { linkedPage, matchRoute } from './routes.ts';
import { startStandIn } from './stand-in.ts';

const TOKEN = 'glpat-standInToken';
const USERS = [
  { id: 1, username: 'operator' },
  { id: 2, username: 'warroom-account' },
  { id: 3, username: 'reviewer' },
];
const NOT_FOUND = { status: 404, body: { message: '404 Not found' } };

const refuse = (status, message) => ({ status, body: { message } });
const names = (list) => (list ? list.split(',') : []);

/**
 * A self-managed GitLab on the free tier, for one project. It refuses text that would run a quick action.
 * `bare` is the repository behind it, served at `cloneUrl`. Give warroom `env`; read and change `issues` and
 * `mergeRequests` (each with `notes`, `reviewers` and a `head_pipeline` with `jobs`), `commits`, and `roles` by user id.
 */
export async function startGitLab({ path = 'acme/web/shop', bare } = {}) {
  const issues = [];
  const mergeRequests = [];
  const roles = {};
  const commits = {};
  let lastNote = 0;

  function add(list, kind, fields) {
    if (!fields.title || fields.title.length > 255) return refuse(400, { title: ['is blank or too long'] });
    const iid = list.length + 1;
    const web_url = `${server.url}/${path}/-/${kind}/${iid}`;
    const common = { iid, web_url, state: 'opened', author: USERS[0], created_at: new Date().toISOString(), notes: [] };
    list.push({ ...common, ...fields });
    return { status: 201, body: list.at(-1) };
  }

  function editIssue(issue, { state_event, add_labels, remove_labels, assignee_ids }) {
    if (state_event) issue.state = { close: 'closed', reopen: 'opened' }[state_event];
    issue.labels = [...new Set([...issue.labels, ...names(add_labels)])].filter(
      (label) => !names(remove_labels).includes(label),
    );
    if (assignee_ids) issue.assignees = USERS.filter(({ id }) => id === assignee_ids[0]);
    return { body: issue };
  }

  function createMergeRequest(fields) {
    if (
      mergeRequests.some(
        (other) =>
          other.state === 'opened' && other.source_project_id === 1 && other.source_branch === fields.source_branch,
      )
    ) {
      return refuse(409, ['Another open merge request already exists for this source branch']);
    }
    const sha = bare ? gitIn(bare, 'rev-parse', `refs/heads/${fields.source_branch}`) : '0'.repeat(40);
    const derived = { sha, draft: /^Draft:/.test(fields.title), source_project_id: 1, target_project_id: 1 };
    return add(mergeRequests, 'merge_requests', { ...fields, ...derived, reviewers: [], head_pipeline: null });
  }

  function projectRoutes(url, input) {
    const lists = { issues, merge_requests: mergeRequests };
    const one = (kind, iid, use) => (lists[kind]?.[iid - 1] ? use(lists[kind][iid - 1]) : NOT_FOUND);
    const has = (name, value) => (url.searchParams.get(name) ?? value) === value;
    const pipelines = mergeRequests.flatMap(({ head_pipeline }) => head_pipeline ?? []);
    const labelled = (issue) => names(url.searchParams.get('labels')).every((label) => issue.labels.includes(label));
    return {
      'GET /issues': () =>
        linkedPage(url, issues.filter((issue) => has('state', issue.state) && labelled(issue)).reverse()),
      'POST /issues': () => add(issues, 'issues', { ...input, labels: names(input.labels), assignees: [] }),
      'PUT /issues/:': (iid) => one('issues', iid, (issue) => editIssue(issue, input)),
      'GET /merge_requests': () =>
        linkedPage(
          url,
          mergeRequests.filter((mr) => has('state', mr.state) && has('source_branch', mr.source_branch)).reverse(),
        ),
      'POST /merge_requests': () => createMergeRequest(input),
      'GET /merge_requests/:/reviewers': (iid) => one('merge_requests', iid, ({ reviewers }) => ({ body: reviewers })),
      'GET /members/all/:': (id) => (roles[id] ? { body: { access_level: roles[id] } } : NOT_FOUND),
      'GET /repository/commits/:': (sha) => (commits[sha] ? { body: commits[sha] } : NOT_FOUND),
      'GET /pipelines/:/jobs': (id) => linkedPage(url, pipelines.find((pipeline) => pipeline.id === Number(id)).jobs),
      'GET /jobs/:/trace': (id) => ({
        headers: { 'content-type': 'text/plain' },
        body: Buffer.from(pipelines.flatMap(({ jobs }) => jobs).find((job) => job.id === Number(id)).log),
      }),
      'GET /:/:': (kind, iid) => one(kind, iid, (body) => ({ body })),
      'GET /:/:/notes': (kind, iid) => one(kind, iid, ({ notes }) => linkedPage(url, notes.toReversed())),
      'POST /:/:/notes': (kind, iid) =>
        one(kind, iid, ({ notes }) => {
          notes.push({ id: ++lastNote, body: input.body, author: USERS[0], system: false });
          return { status: 201, body: notes.at(-1) };
        }),
    };
  }

  const server = await startStandIn((request) => {
    const { method, url, headers, body } = request;
    if (url.pathname.startsWith(`/${path}.git/`)) {
      const signedIn = headers.authorization === `Basic ${btoa(`oauth2:${TOKEN}`)}`;
      return signedIn ? serveGit(bare, url.pathname.slice(path.length + 5), request) : { status: 403 };
    }
    if (headers['private-token'] !== TOKEN) return refuse(401, '401 Unauthorized');
    if (url.pathname === '/api/v4/users')
      return { body: USERS.filter(({ username }) => username === url.searchParams.get('username')) };
    // GitLab takes a parameter from the query or from the body.
    const input = { ...Object.fromEntries(url.searchParams), ...(body.length > 0 && JSON.parse(body)) };
    if (/^\/\w+(\s|$)/m.test(input.description ?? input.body ?? '')) return refuse(400, 'would run a quick action');
    const call = `${method} ${url.pathname.replace(`/api/v4/projects/${encodeURIComponent(path)}`, '')}`;
    return matchRoute(projectRoutes(url, input), call) ?? NOT_FOUND;
  });
  const env = { GITLAB_API_URL: `${server.url}/api/v4`, GITLAB_TOKEN: TOKEN };
  return { ...server, env, path, issues, mergeRequests, roles, commits, cloneUrl: `${server.url}/${path}.git` };
}
