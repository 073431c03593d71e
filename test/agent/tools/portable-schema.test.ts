import Ajv from 'ajv';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { specOf } from '../../../src/agent/loop/form.ts';
import { portableSchema } from '../../../src/agent/tools/portable-schema.ts';
import { Toolbox } from '../../../src/agent/tools/toolbox.ts';
import { READ_TOOLS, WORKSPACE_TOOLS } from '../../../src/domain/agent.ts';
import { mcpServerSchema } from '../../../src/domain/mcp-server.ts';
import { INCIDENT_FORMS } from '../../../src/incident/forms/index.ts';
import { SWEEP_FORMS } from '../../../src/intake/sweep/triage.ts';
import { REVIEW_FORMS } from '../../../src/review/all-forms.ts';
import { startStandIn } from '../../support/stand-in.ts';

const KNOWN = /^(type|description|default|enum|anyOf|items|properties|additionalProperties|required|m..imum|m..Items)$/;

/** What Anthropic, OpenAI, Gemini or llama.cpp would refuse in a schema. */
function refusals(schema, isTop = true) {
  const { type, anyOf, items, properties = {}, required = [] } = schema;
  return [
    ...Object.keys(schema).filter((key) => !KNOWN.test(key)),
    isTop && (type !== 'object' || anyOf) && 'a top level that is no plain object',
    typeof type !== 'string' && !anyOf && 'no single type',
    type === 'array' && !items && 'a list without items',
    schema.enum && (type !== 'string' || schema.enum.includes('')) && 'choices that are no words',
    schema.maxItems >= 2000 && 'a bound that has no grammar',
    required.some((name) => !Object.hasOwn(properties, name)) && 'a required field that is not there',
    ...[...(anyOf ?? []), ...(items ? [items] : []), ...Object.values(properties)].flatMap((part) =>
      refusals(part, false),
    ),
  ].filter(Boolean);
}

const object = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required });
const text = { type: 'string' };

test('every form can be sent to every provider', () => {
  const forms = [...INCIDENT_FORMS, ...REVIEW_FORMS, ...SWEEP_FORMS];
  expect(forms.flatMap((form) => refusals(specOf(form).inputSchema))).toEqual([]);
});

test('alternatives at the top become one object that says which fields go together', () => {
  const oneOf = [object({ by: { const: 'id' }, id: text }), object({ by: { const: 'url' }, url: text })];
  expect(portableSchema({ oneOf })).toEqual({
    ...object({ by: { type: 'string', enum: ['id', 'url'] }, id: text, url: text }, ['by']),
    description: 'Give one of these sets of fields: id(id), url(url).',
  });
});

test('references are written out, and one to itself ends', () => {
  const $defs = { node: object({ name: text, parent: { $ref: '#/$defs/node' } }) };
  expect(portableSchema({ $defs, allOf: [{ $ref: '#/$defs/node' }, object({ id: text })] })).toEqual(
    object({ name: text, parent: { type: 'object', properties: {} }, id: text }),
  );
});

test('any schema comes out as one that providers take', () => {
  const leaves = [text, {}, true, { type: 'array', maxItems: 5000 }, { type: ['integer', 'null'] }, { enum: [1, 2] }];
  const more = [
    { const: 'a' },
    { enum: ['', 'b'] },
    { type: 'string', maxLength: 2000, pattern: '\\d' },
    { $ref: '#' },
  ];
  const { part } = fc.letrec((tie) => ({
    part: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...leaves, ...more),
      fc.record({ items: tie('part') }),
      fc.record({ a: tie('part'), b: tie('part') }).map((fields) => object(fields, ['a', 'gone'])),
      fc.dictionary(fc.constantFrom('anyOf', 'oneOf'), fc.array(tie('part'), { maxLength: 3 })),
    ),
  }));
  const ajv = new Ajv();
  fc.assert(
    fc.property(part, (field) => {
      const schema = portableSchema(object({ field }));
      expect(refusals(schema)).toEqual([]);
      expect(ajv.validateSchema(schema)).toBe(true);
    }),
  );
});

test("a server's bad tool costs that tool, with a warning", async () => {
  const tools = [
    { name: 'sound', inputSchema: object({ id: text }), outputSchema: { type: 'object', $ref: '#/nowhere' } },
    { name: 'untyped', inputSchema: { anyOf: [object({ id: text }), object({ ids: { type: 'array' } })] } },
    { name: 'dangling', inputSchema: object({ id: { $ref: '#/$defs/Id' } }) },
    { name: 'misspelt', inputSchema: object({ id: { type: 'int' } }) },
    { name: 'odd-name', inputSchema: object({ 'ids[]': text }) },
    { name: 'list', inputSchema: { type: 'array' } },
  ];
  const server = await startStandIn(({ method, body }) => {
    const { id, params } = method === 'POST' ? JSON.parse(body) : {};
    if (id === undefined) return { status: method === 'POST' ? 202 : 405 };
    const hello = { ...params, capabilities: { tools: {} }, serverInfo: { name: 'docs', version: '1' } };
    return { body: { jsonrpc: '2.0', id, result: params?.protocolVersion ? hello : { tools } } };
  });
  const toolbox = new Toolbox({});
  onTestFinished(() => toolbox.close().then(server.close));
  const mcpServers = { docs: mcpServerSchema.parse({ url: server.url }) };
  const listed = await toolbox.list(
    { tools: [...READ_TOOLS, ...WORKSPACE_TOOLS, 'mcp__docs'], mcpServers },
    { logs: {}, databases: {} },
  );

  expect(listed.tools.map(({ name }) => name).slice(-3)).toEqual([
    WORKSPACE_TOOLS.at(-1),
    'mcp__docs__sound',
    'mcp__docs__untyped',
  ]);
  expect(listed.tools.flatMap(({ inputSchema }) => refusals(inputSchema))).toEqual([]);
  expect(listed.warnings).toEqual(
    [/"dangling".*#\/\$defs\/Id/, /"misspelt".*"int"/, /"odd-name".*ids\[\]/, /"list".*not an object/].map((cause) =>
      expect.stringMatching(cause),
    ),
  );
});
