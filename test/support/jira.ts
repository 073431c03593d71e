import { matchRoute, PAGE } from './routes.ts';
import { fileAnswer, redirectTo, startStandIn } from './stand-in.ts';

export const GATEWAY = '/ex/jira/cloud-1';
export const SCOPED_TOKEN = 'standInScopedToken';
const LOGIN = { JIRA_EMAIL: 'operator@example.com', JIRA_API_TOKEN: 'standInToken' };
const OPERATOR = { accountId: 'id-operator', displayName: 'Operator', accountType: 'atlassian' };
const ASSIGNABLE = [
  OPERATOR,
  { accountId: 'id-maintainer', displayName: 'Maintainer', accountType: 'atlassian' },
  { accountId: 'id-app', displayName: 'Automation', accountType: 'app' },
];
const TYPES = [
  { id: '1', name: 'Subtask', subtask: true },
  { id: '2', name: 'Task', subtask: false },
  { id: '3', name: 'Bug', subtask: false },
];
const DEFAULT_WORKFLOW = { 'To Do': 'new', 'In Progress': 'indeterminate', Done: 'done' };
const JQL =
  /^project = "SHOP"(?: AND labels = "((?:[^"\\]|\\.)*)")?( AND statusCategory != Done)? ORDER BY created ASC$/;
const NOT_FOUND = {
  status: 404,
  body: { errorMessages: ['Issue does not exist or you do not have permission to see it.'] },
};

const INLINE = ['text', 'hardBreak'];
const NESTED = ['paragraph', 'codeBlock', 'bulletList', 'orderedList'];
const CHILDREN = {
  doc: [...NESTED, 'heading', 'blockquote', 'rule', 'table'],
  paragraph: INLINE,
  heading: INLINE,
  codeBlock: ['text'],
  blockquote: NESTED,
  listItem: NESTED,
  bulletList: ['listItem'],
  orderedList: ['listItem'],
  table: ['tableRow'],
  tableRow: ['tableHeader', 'tableCell'],
  tableHeader: NESTED,
  tableCell: NESTED,
};

/** The rules of the Atlassian Document Format that concern the nodes which warroom writes. */
export function isValidAdf({ type, text, marks = [], content = [] }) {
  const kinds = marks.map((mark) => mark.type);
  if (type === 'text') {
    const mixed = kinds.includes('code') && kinds.some((kind) => kind !== 'code' && kind !== 'link');
    return Boolean(text) && !mixed && new Set(kinds).size === kinds.length;
  }
  if (/List$|listItem|blockquote/.test(type) && content.length === 0) return false;
  return content.every((child) => CHILDREN[type]?.includes(child.type) && isValidAdf(child));
}

const timestamp = () => new Date().toISOString().replace('Z', '+0000');
const lengthOf = ({ text = '', content = [] }) => content.reduce((sum, child) => sum + lengthOf(child), text.length);
const isDocument = (body) => body?.version === 1 && body.type === 'doc' && isValidAdf(body) && lengthOf(body) <= 32_767;
const invalid = (field, message) => ({ status: 400, body: { errorMessages: [], errors: { [field]: message } } });

/**
 * A Jira Cloud site with the project SHOP. `workflow` maps status names to categories, and any status leads to any other.
 * `priorities: false` takes that field off the create screen, and `lag` is how many of the newest issues search misses.
 * Give warroom `env`, `file` a bug with `{ summary, description }`, and read `issues`.
 */
export async function startJira({ workflow = DEFAULT_WORKFLOW, priorities = true, lag = 0 } = {}) {
  const issues = [];
  const contents = [];
  let lastNumber = 0;
  let lastComment = 10_000;
  const statuses = Object.entries(workflow).map(([name, key]) => ({ name, statusCategory: { key } }));
  const only = (fields, issue) => ({
    key: issue.key,
    fields: Object.fromEntries(fields.map((name) => [name, issue.fields[name]])),
  });

  function create({ project, issuetype, summary, description, labels, priority }) {
    const type = TYPES.find(({ id, subtask }) => id === issuetype.id && !subtask);
    if (project.key !== 'SHOP' || !type) return invalid('issuetype', 'Specify a valid issue type');
    if (summary.length > 255 || summary.includes('\n')) return invalid('summary', 'The summary is invalid');
    if (!isDocument(description)) return invalid('description', 'Operation value must be an Atlassian Document');
    if (labels.some((label) => /\s/.test(label))) return invalid('labels', 'A label cannot contain spaces');
    if (priority && !priorities) return invalid('priority', "Field 'priority' cannot be set.");
    const key = `SHOP-${++lastNumber}`;
    const created = timestamp();
    const set = {
      status: statuses[0],
      priority: priority ?? { name: 'Medium' },
      assignee: null,
      creator: OPERATOR,
      created,
    };
    issues.push({ key, comments: [], fields: { issuetype: type, summary, description, labels, ...set } });
    return { status: 201, body: { key } };
  }

  function search({ jql, fields = [], nextPageToken = 'at-0', maxResults = PAGE }) {
    const indexed = issues.slice(0, Math.max(issues.length - lag, 0));
    if (jql === 'project = "SHOP" ORDER BY key DESC') {
      return {
        body: {
          issues: indexed
            .toReversed()
            .slice(0, maxResults)
            .map((issue) => only(fields, issue)),
        },
      };
    }
    const [matched, label, openOnly] = JQL.exec(jql) ?? [];
    if (!matched) return { status: 400, body: { errorMessages: ['Error in the JQL Query'] } };
    const wanted = ({ fields: { labels, status } }) =>
      (!label || labels.includes(label.replace(/\\(.)/g, '$1'))) && !(openOnly && status.statusCategory.key === 'done');
    const from = Number(nextPageToken.slice(3));
    const rest = indexed.filter(wanted).slice(from);
    const more = rest.length > PAGE ? { isLast: false, nextPageToken: `at-${from + PAGE}` } : { isLast: true };
    return { body: { issues: rest.slice(0, PAGE).map((issue) => only(fields, issue)), ...more } };
  }

  function issueRoutes(issue, query, input) {
    const set = (fields) => {
      Object.assign(issue.fields, fields);
      return { status: 204, body: Buffer.alloc(0) };
    };
    const others = statuses.flatMap((to, id) => (to === issue.fields.status ? [] : [{ id: String(id), to }]));
    const from = Number(query.get('startAt'));
    return {
      'GET ': () => ({ body: only(query.get('fields').split(','), issue) }),
      'PUT ': () => {
        const labels = new Set(issue.fields.labels);
        for (const { add, remove } of input.update.labels) add ? labels.add(add) : labels.delete(remove);
        return set({ labels: [...labels] });
      },
      'PUT /assignee': () =>
        set({ assignee: input.accountId && { accountId: input.accountId, displayName: 'Account' } }),
      'GET /transitions': () => ({ body: { transitions: others } }),
      'POST /transitions': () => set({ status: others.find(({ id }) => id === input.transition.id).to }),
      'GET /comment': () => ({
        body: { comments: issue.comments.slice(from, from + PAGE), total: issue.comments.length },
      }),
      'POST /comment': () => {
        if (!isDocument(input.body)) return invalid('comment', 'Comment body is not valid!');
        issue.comments.push({ ...input, id: String(++lastComment), created: timestamp(), author: OPERATOR });
        return { status: 201 };
      },
      'PUT /comment/:': (id) => {
        if (!isDocument(input.body)) return invalid('comment', 'Comment body is not valid!');
        const comment = issue.comments.find((one) => one.id === id && one.author === OPERATOR);
        return comment ? { body: Object.assign(comment, input) } : NOT_FOUND;
      },
    };
  }

  const server = await startStandIn(({ method, url, headers, body }) => {
    const path = url.pathname.replace(GATEWAY, '').replace('/rest/api/3', '');
    // A scoped token works only through the gateway.
    const token = url.pathname.startsWith(GATEWAY) ? SCOPED_TOKEN : LOGIN.JIRA_API_TOKEN;
    const input = body.length > 0 ? JSON.parse(body) : {};
    if (headers.authorization !== `Basic ${btoa(`${LOGIN.JIRA_EMAIL}:${token}`)}`) {
      // Jira serves a caller with a bad token as a visitor.
      if (path === '/search/jql') return { body: { issues: [], isLast: true } };
      return path === '/myself' ? { status: 401, body: { message: 'Client must be authenticated' } } : NOT_FOUND;
    }
    const [, key, rest] = /^\/issue\/(SHOP-\d+)(.*)$/.exec(path) ?? [];
    const issue = issues.find((each) => each.key === key);
    const routes = {
      'GET /myself': () => ({ body: OPERATOR }),
      'GET /mypermissions': () => {
        const asked = url.searchParams.get('permissions').split(',');
        return { body: { permissions: Object.fromEntries(asked.map((name) => [name, { havePermission: true }])) } };
      },
      'GET /issue/createmeta/SHOP/issuetypes': () => ({ body: { issueTypes: TYPES } }),
      'GET /attachment/content/:': (id) =>
        url.searchParams.get('redirect') === 'false' ? fileAnswer(contents[id]) : redirectTo('/media', 303),
      'GET /user/assignable/search': () =>
        url.searchParams.get('project') === 'SHOP'
          ? { body: ASSIGNABLE.filter(({ accountId }) => accountId === url.searchParams.get('accountId')) }
          : NOT_FOUND,
      'POST /issue': () => create(input.fields),
      'POST /search/jql': () => search(input),
    };
    return (
      (issue
        ? matchRoute(issueRoutes(issue, url.searchParams, input), `${method} ${rest}`)
        : matchRoute(routes, `${method} ${path}`)) ?? NOT_FOUND
    );
  });
  function file(fields) {
    create({ project: { key: 'SHOP' }, issuetype: TYPES.at(-1), labels: [], ...fields });
    return issues.at(-1);
  }
  function attach(key, filename, bytes) {
    const { fields } = issues.find((issue) => issue.key === key);
    const id = String(contents.push(bytes) - 1);
    fields.attachment = [...(fields.attachment ?? []), { id, filename, created: timestamp() }];
  }
  return { ...server, env: { ...LOGIN, JIRA_API_URL: server.url }, issues, file, attach };
}
