import { createForgeState, FORK, latestStatuses } from './forge-state.ts';
import { linkedPage, matchRoute } from './routes.ts';
import { fileAnswer, startStandIn } from './stand-in.ts';

const TOKEN = 'glpat-standInToken';
const USERS = [
  { id: 1, username: 'operator' },
  { id: 2, username: 'warroom-account' },
  { id: 3, username: 'reviewer' },
  { id: 4, username: 'maintainer' },
  { id: 5, username: 'visitor' },
];
const NOT_FOUND = { status: 404, body: { message: '404 Not found' } };

const refuse = (status, message) => ({ status, body: { message } });
const names = (list) => (list ? list.split(',') : []);
const userOf = (name) => USERS.find(({ username }) => username === name);
const badTitle = (title) => (!title || title.length > 255) && refuse(400, { title: ['is blank or too long'] });
const quickActionsIn = (text = '') => text.match(/^\/\w+(?=\s|$)/gm) ?? [];

/**
 * A self-managed GitLab on the free tier, for one project, as strict as the real one about anchors. It refuses a
 * description, or a note on an issue, that would run a quick action.
 * For `bare` and `source` see `createForgeState`, whose members it has. Git is served at `cloneUrl`.
 * Give warroom `env` and `project`. Read and change `issues` (each with `notes`), `commits`, `roles` by user id, and a
 * pull request's `reviewers` and `pipeline` (with `jobs`).
 */
export async function startGitLab({ repo: path = 'acme/web/shop', ...behind } = {}) {
  const state = createForgeState({
    ...behind,
    repo: path,
    self: USERS[0].username,
    urlOf: (number) => `${server.url}/${path}/-/merge_requests/${number}`,
    headRef: (number) => `refs/merge-requests/${number}/head`,
  });
  const { pulls, write } = state;
  const issues = [];
  const roles = { 1: 30, 4: 30 };
  const scopes = ['api'];
  const commits = {};
  const statuses = [];
  const uploads = new Map();

  const refsOf = (pull) => ({ base_sha: pull.mergeBase, start_sha: pull.baseTip, head_sha: pull.head });
  const asNote = ({ author, replyTo: _, ...note }) => ({
    system: false,
    type: note.path ? 'DiffNote' : null,
    ...(note.path && { position: { new_path: note.path, new_line: note.line, old_line: null } }),
    ...note,
    author: userOf(author),
  });
  const asMergeRequest = (pull) => ({
    iid: pull.number,
    web_url: pull.url,
    title: pull.title,
    description: pull.description || null,
    author: userOf(pull.author),
    state: pull.state === 'open' ? 'opened' : pull.state,
    draft: pull.draft,
    sha: state.follow(pull).head,
    source_branch: pull.branch,
    target_branch: pull.base,
    source_project_id: pull.fork ? 2 : 1,
    target_project_id: 1,
    allow_collaboration: pull.fork ? pull.mayEdit : undefined,
  });

  function createIssue({ labels, ...fields }) {
    if (badTitle(fields.title)) return badTitle(fields.title);
    const iid = issues.length + 1;
    const web_url = `${server.url}/${path}/-/issues/${iid}`;
    const common = { iid, web_url, state: 'opened', author: USERS[0], created_at: new Date().toISOString(), notes: [] };
    issues.push({ ...common, ...fields, labels: names(labels), assignees: [] });
    return { status: 201, body: issues.at(-1) };
  }

  function editIssue(issue, { state_event, add_labels, remove_labels, assignee_ids }) {
    if (state_event) issue.state = { close: 'closed', reopen: 'opened' }[state_event];
    issue.labels = [...new Set([...issue.labels, ...names(add_labels)])].filter(
      (label) => !names(remove_labels).includes(label),
    );
    if (assignee_ids) issue.assignees = USERS.filter(({ id }) => id === assignee_ids[0]);
    return { body: issue };
  }

  function createMergeRequest({ source_branch: branch, target_branch: base, title, description }) {
    if (badTitle(title)) return badTitle(title);
    const pull = state.create({ branch, base, title, description, draft: /^Draft:/.test(title) });
    if (pull) return { status: 201, body: asMergeRequest(pull) };
    return refuse(409, ['Another open merge request already exists for this source branch']);
  }

  function fits(pull, position) {
    const { oldPath, hunks } = state.shown(pull, position.new_path);
    const line = hunks.flat().some((one) => one.newLine === position.new_line && one.oldLine === position.old_line);
    const current = Object.entries(refsOf(pull)).every(([name, sha]) => position[name] === sha);
    return line && current && position.old_path === oldPath && position.position_type === 'text';
  }

  /** GitLab has no reviews: what a reviewer sums up is a plain note. It notes each push itself. */
  function discussionsOf({ inline, comments, reviews }) {
    const pushed = { id: 0, author: 'maintainer', system: true, body: 'added 1 commit' };
    return [pushed, ...inline.filter(({ replyTo }) => !replyTo), ...reviews, ...comments].map((first) => ({
      id: `d${first.id}`,
      individual_note: !first.path,
      notes: [first, ...inline.filter(({ replyTo }) => replyTo === first.id)].map(asNote),
    }));
  }

  function routes(url, input) {
    const within = (list) => (use) => (iid, id) => (list[iid - 1] ? use(list[iid - 1], Number(id)) : NOT_FOUND);
    const [onIssue, onPull] = [within(issues), within(pulls)];
    const has = (name, value) => (url.searchParams.get(name) ?? value) === value;
    const pipelines = pulls.flatMap(({ pipeline }) => pipeline ?? []);
    const labelled = (issue) => names(url.searchParams.get('labels')).every((label) => issue.labels.includes(label));
    const notes = (all) => linkedPage(url, (input.sort === 'asc' ? all : all.toReversed()).map(asNote));
    const said = (pull) => {
      pull.quickActions.push(...quickActionsIn(input.body));
      return { body: input.body.trim() };
    };
    return {
      'GET /user': () => ({ body: { ...USERS[0], commit_email: 'commits@example.com' } }),
      'GET /users': () => ({ body: USERS.filter(({ username }) => username === input.username) }),
      'GET /projects/2': () => ({ body: { id: 2, http_url_to_repo: `${server.url}/${FORK}.git` } }),
      'GET /personal_access_tokens/self': () => ({ body: { scopes } }),
      'GET /members/all': () => ({ body: Object.keys(roles).map((id) => ({ id, access_level: roles[id] })) }),
      'GET /pipelines': () => ({ body: pipelines.map(({ id }) => ({ id })) }),
      'GET /jobs': () => ({ body: [] }),
      'GET /members/all/:': (id) => (roles[id] ? { body: { access_level: roles[id] } } : NOT_FOUND),
      'GET /issues': () =>
        linkedPage(url, issues.filter((issue) => has('state', issue.state) && labelled(issue)).reverse()),
      'POST /issues': () => createIssue(input),
      'GET /uploads/:/:': (secret) => (uploads.has(secret) ? fileAnswer(uploads.get(secret)) : NOT_FOUND),
      'GET /issues/:': onIssue((body) => ({ body })),
      'PUT /issues/:': onIssue((issue) => editIssue(issue, input)),
      'GET /issues/:/notes': onIssue((issue) => notes(issue.notes)),
      'POST /issues/:/notes': onIssue((issue) => ({
        status: 201,
        body: asNote(write(issue.notes, { body: input.body })),
      })),
      'PUT /issues/:/notes/:': onIssue((issue, id) => {
        const note = issue.notes.find((one) => one.id === id && one.author === state.self);
        return note ? { body: asNote(Object.assign(note, { body: input.body })) } : NOT_FOUND;
      }),
      'GET /merge_requests': () => {
        const wanted = (request) => has('state', request.state) && has('source_branch', request.source_branch);
        return linkedPage(url, pulls.map(asMergeRequest).filter(wanted).reverse());
      },
      'POST /merge_requests': () => createMergeRequest(input),
      'GET /merge_requests/:': onPull((pull) => ({
        body: {
          ...asMergeRequest(state.read(pull)),
          diff_refs: pull.preparing ? null : refsOf(pull),
          head_pipeline: pull.pipeline ?? null,
        },
      })),
      'GET /merge_requests/:/reviewers': onPull(({ reviewers = [] }) => ({ body: reviewers })),
      'GET /merge_requests/:/notes': onPull((pull) => notes([...pull.inline, ...pull.comments])),
      'POST /merge_requests/:/notes': onPull((pull) => ({
        status: 201,
        body: asNote(write(pull.comments, said(pull))),
      })),
      'PUT /merge_requests/:/notes/:': onPull((pull, id) => {
        const note = pull.comments.find((one) => one.id === id && one.author === state.self);
        return note ? { body: asNote(Object.assign(note, said(pull))) } : NOT_FOUND;
      }),
      'GET /merge_requests/:/discussions': onPull((pull) => linkedPage(url, discussionsOf(pull))),
      'PUT /merge_requests/:/discussions/:': (iid, id) => {
        const first = pulls[iid - 1]?.inline.find((note) => `d${note.id}` === id && !note.replyTo);
        if (!first) return NOT_FOUND;
        if (input.resolved === undefined) return refuse(400, 'resolved is missing');
        first.resolved = String(input.resolved) === 'true';
        return { body: discussionsOf(pulls[iid - 1]).find((discussion) => discussion.id === id) };
      },
      'POST /merge_requests/:/discussions': onPull((pull) => {
        if (!fits(pull, input.position)) return refuse(400, 'line_code must be a valid line code');
        const note = write(pull.inline, {
          path: input.position.new_path,
          line: input.position.new_line,
          ...said(pull),
        });
        return { status: 201, body: { notes: [asNote(note)] } };
      }),
      'POST /statuses/:': (sha) =>
        ['pending', 'running', 'success', 'failed', 'canceled', 'skipped'].includes(input.state)
          ? { status: 201, body: write(statuses, { sha, ...input }) }
          : refuse(400, 'state does not have a valid value'),
      'GET /repository/commits/:': (sha) => (commits[sha] ? { body: commits[sha] } : NOT_FOUND),
      'GET /pipelines/:/jobs': (id) => linkedPage(url, pipelines.find((pipeline) => pipeline.id === Number(id)).jobs),
      'GET /jobs/:/trace': (id) => ({
        headers: { 'content-type': 'text/plain' },
        body: Buffer.from(pipelines.flatMap(({ jobs }) => jobs).find((job) => job.id === Number(id)).log),
      }),
    };
  }

  function api({ method, url, headers, body }) {
    if (headers['private-token'] !== TOKEN) return refuse(401, '401 Unauthorized');
    // GitLab takes a parameter from the query or from the body.
    const input = { ...Object.fromEntries(url.searchParams), ...(body.length > 0 && JSON.parse(body)) };
    const route = url.pathname.replace('/api/v4', '').replace(`/projects/${encodeURIComponent(path)}`, '');
    const text = route.startsWith('/issues') ? (input.description ?? input.body) : input.description;
    if (quickActionsIn(text).length > 0) return refuse(400, 'would run a quick action');
    return matchRoute(routes(url, input), `${method} ${route}`) ?? NOT_FOUND;
  }

  const server = await startStandIn((request) => state.git(request, [`oauth2:${TOKEN}`]) ?? api(request));
  const cloneUrl = `${server.url}/${path}.git`;
  return {
    ...server,
    ...state,
    env: { GITLAB_API_URL: `${server.url}/api/v4`, GITLAB_TOKEN: TOKEN },
    project: { repo: cloneUrl, gitlab: path },
    cloneUrl,
    path,
    issues,
    roles,
    scopes,
    upload(name, bytes) {
      const secret = String(uploads.size).padStart(32, 'a');
      uploads.set(secret, bytes);
      return `[${name}](/uploads/${secret}/${name})`;
    },
    commits,
    statusesOf: (sha) => latestStatuses(statuses, sha),
    inlineComments: { request: /^POST .*discussions$/, refusal: 400, suggestion: (above) => `suggestion:-${above}+0` },
  };
}
