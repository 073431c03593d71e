import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import * as chatInputs from '../../src/chat/gateway/inputs.ts';
import { parseInput } from '../../src/domain/refusal.ts';
import { apiRoutes } from '../../src/server/api/routes.ts';
import { INCIDENT_TOOLS } from '../../src/server/mcp/incident-tools.ts';
import { REVIEW_TOOLS } from '../../src/server/mcp/review-tools.ts';
import { TICKET_TOOLS, WIKI_TOOLS } from '../../src/server/mcp/ticket-tools.ts';
import { validated } from '../../src/web/forms.ts';
import { startBackend, TOKEN } from '../support/backend.ts';

const SENTENCES = /^(The .+?: .+?\.( |$))+$/;
const SCHEMA_WORDING = /Invalid|Too (big|small)|Unrecognized|expected|received|[<>]=|pattern|undefined|NaN|zod/i;
const SECRET = 'hunter2-hunter2';

const TEXTS = ['', ' ', '\0', '-1', '1.5', '1e99', SECRET, `${SECRET} `.repeat(400)];
const OTHERS = [null, true, -1, 1.5, 1e99, [], [7], [''], [{}], {}, { a: SECRET }];

/** Inputs with the schema's keys and a stray one. Only those that it refuses, so that none of them starts anything. */
function refusedBy(schema, values) {
  const keys = [...Object.keys(schema.shape), 'stray'];
  const inputs = fc.dictionary(fc.constantFrom(...keys), fc.constantFrom(...values), { maxKeys: 3 });
  return fc.sample(inputs, { seed: 18, numRuns: 200 }).filter((input) => !schema.safeParse(input).success);
}

function expectSentences(message, where) {
  expect(message, where).toMatch(SENTENCES);
  expect(message, where).not.toMatch(SCHEMA_WORDING);
  expect(message, where).not.toContain(SECRET);
}

function refusal(parse) {
  try {
    parse();
  } catch (error) {
    return error.message;
  }
}

const routesOf = (backend) => apiRoutes(backend).openAPIRegistry.definitions.flatMap(({ route }) => route ?? []);
const bodyOf = (route) => route.request?.body?.content['application/json'].schema;
const TOOLS = [...INCIDENT_TOOLS, ...REVIEW_TOOLS, ...TICKET_TOOLS, ...WIKI_TOOLS];

test('every route of the API and every MCP tool refuses bad values in sentences', async () => {
  const backend = await startBackend({});
  const routes = routesOf(backend).filter((route) => bodyOf(route) ?? route.request?.query);
  expect(routes.length).toBeGreaterThan(20);
  for (const route of routes) {
    const path = route.path.replace(/\{\w+\}/g, '1');
    const inputs = bodyOf(route)
      ? refusedBy(bodyOf(route), [...TEXTS, ...OTHERS])
      : refusedBy(route.request.query, TEXTS);
    for (const input of inputs.slice(0, 8)) {
      const { status, body } = bodyOf(route)
        ? await backend.api(route.method.toUpperCase(), path, input)
        : await backend.api('GET', `${path}?${new URLSearchParams(input)}`);
      expect(status, path).toBe(400);
      expectSentences(body.error, path);
    }
  }

  const headers = {
    authorization: `Bearer ${TOKEN}`,
    'content-type': 'application/json',
    accept: 'application/json, text/event-stream',
  };
  for (const { name, input: schema } of TOOLS) {
    for (const input of refusedBy(schema, [...TEXTS, ...OTHERS]).slice(0, 3)) {
      const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params: { name, arguments: input } });
      const { result } = await (await fetch(`${backend.url}/mcp`, { method: 'POST', headers, body })).json();
      expectSentences(result.content[0].text, name);
    }
  }
});

test("so do their schemas behind a form, and the chat gateway's, for many more values", async () => {
  const routes = routesOf(await startBackend({}));
  const schemas = [
    ...routes.flatMap((route) => [bodyOf(route), route.request?.query, route.request?.params]),
    ...TOOLS.map(({ input }) => input),
    ...Object.values(chatInputs),
  ].filter((schema) => schema?.shape);
  for (const schema of new Set(schemas)) {
    const messages = refusedBy(schema, [...TEXTS, ...OTHERS]).map((input) => refusal(() => validated(schema, input)));
    for (const message of new Set(messages)) expectSentences(message, Object.keys(schema.shape).join());
  }
});

test.each([
  [{}, 'The value of title is missing: add it.'],
  [{ title: 7 }, 'The value of title is not valid: give text.'],
  [{ title: 'Too long' }, 'The value of title is not valid: give at most 5 characters.'],
  [{ title: 'a', kind: 'x' }, 'The value of kind is not valid: use one of bug, task.'],
  [{ title: 'a', units: 0 }, 'The value of units is not valid: give at least 1.'],
  [{ title: 'a', units: 'x' }, 'The value of units is not valid: give a number, or use all.'],
  [{ title: 'a', titel: 'a' }, 'The request has no key "titel": leave it out; its keys are title, kind, units.'],
  ['a', 'The request is not valid: give a JSON object; its keys are title, kind, units.'],
])('%j: %s', (input, message) => {
  const units = z.union([z.number().min(1), z.literal('all')]).optional();
  const schema = z.strictObject({ title: z.string().max(5), kind: z.enum(['bug', 'task']).optional(), units });
  expect(refusal(() => parseInput(schema, input))).toBe(message);
});
