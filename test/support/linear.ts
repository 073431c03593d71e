import { PAGE } from './routes.ts';
import { fileAnswer, startEmulator, startStandIn } from './stand-in.ts';

const KEY = 'lin_api_standInKey';

const failure = (status, code, message) => ({ status, body: { errors: [{ message, extensions: { code } }] } });

/**
 * `emulate`'s Linear, with team ENG and its issue ENG-1, behind a front that mends where it differs from the real one:
 * it checks the key, takes nested issue filters and label changes, and answers a missing issue with an error.
 */
export async function startLinear() {
  const emulator = await startEmulator('linear');

  async function ask(query, variables) {
    const headers = { authorization: 'Bearer lin_test_admin', 'content-type': 'application/json' };
    const response = await fetch(`${emulator.url}/graphql`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ query, variables }),
    });
    return { status: response.status, body: await response.json() };
  }

  async function withLabelIds(id, { addedLabelIds, removedLabelIds }) {
    const { body } = await ask('query ($id: String!) { issue(id: $id) { labels { nodes { id } } } }', { id });
    const ids = [...body.data.issue.labels.nodes.map((label) => label.id), ...addedLabelIds];
    return { labelIds: ids.filter((labelId) => !removedLabelIds.includes(labelId)) };
  }

  async function answer({ headers, body }) {
    if (headers.authorization !== KEY) return failure(400, 'AUTHENTICATION_ERROR', 'Authentication required');
    const { query, variables } = JSON.parse(body);
    const { filter, input } = variables;
    if (query.includes('IssueFilter')) variables.filter = { labels: filter.labels?.name, state: filter.state?.type };
    if (input?.addedLabelIds) variables.input = await withLabelIds(variables.id, input);
    const reply = await ask(query.replace(/first: \d+(?=, after)/, `first: ${PAGE}`), variables);
    return reply.body.data?.issue === null ? failure(200, 'INPUT_ERROR', 'Entity not found: Issue') : reply;
  }

  const server = await startStandIn(answer, ({ body }) => JSON.parse(body).query);
  const uploads = [];
  const storage = await startStandIn(({ url, headers }) =>
    headers.authorization === KEY ? fileAnswer(uploads[url.pathname.split('/').at(-1)]) : { status: 401 },
  );
  const upload = (name, bytes) => `[${name}](${storage.url}/workspace/${uploads.push(bytes) - 1})`;
  const env = { LINEAR_API_URL: `${server.url}/graphql`, LINEAR_UPLOADS_URL: storage.url, LINEAR_API_KEY: KEY };
  return { ...server, env, ask, upload, close: () => Promise.all([server.close(), storage.close(), emulator.close()]) };
}
