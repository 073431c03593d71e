import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { specOf } from '../../../src/agent/loop/form.ts';
import { readCalls } from '../../../src/agent/loop/read-calls.ts';
import { argumentProblems } from '../../../src/agent/tools/argument-problems.ts';
import { fitArguments } from '../../../src/agent/tools/fit-arguments.ts';

const item = z.object({ line: z.int(), priority: z.enum(['P0', 'P1']), sure: z.boolean().optional() });
const schema = z.object({
  summary: z.string(),
  findings: z.array(item),
  fix_files: z.array(z.string()).optional(),
  place: z.object({ path: z.string() }).optional(),
});
const form = specOf({ name: 'submit_it', description: '', schema });
const readFile = specOf({ name: 'read_file', schema: z.object({ path: z.string(), line: z.int().optional() }) });
const tools = [readFile, { name: 'mcp__docs__lookup', inputSchema: { type: 'object' } }, form];

const json = JSON.stringify;
const fit = (input) => fitArguments(input, form.inputSchema);
const finding = { line: 3, priority: 'P1', sure: true };
const meant = { summary: 'It adds.', findings: [finding], fix_files: ['[id].js'] };
const read = (reply) => readCalls({ text: '', calls: [], native: [], ...reply }, tools, 1);

describe('arguments', () => {
  test.each([
    ['a list as text', { ...meant, findings: json([finding]) }],
    ['items as text, in a list as text', { ...meant, findings: json([json(finding)]) }],
    ['encoded twice', json(json(meant))],
    ['fenced', `\`\`\`json\n${json(meant)}\n\`\`\``],
    ['a trailing comma', json(meant).replace(/}$/, ',}')],
    ['a Python literal', { ...meant, findings: "[{'line': 3, 'priority': 'P1', 'sure': True}]" }],
    [
      'scalars as text, and an enum in another case',
      { ...meant, findings: [{ line: '3', priority: 'p1', sure: 'True' }] },
    ],
    ['null for what is absent', { ...meant, place: null }],
    ['"null" for what is absent', { ...meant, place: 'null' }],
    ['an empty text for what is absent', { ...meant, place: '' }],
    ['one item for a list', { ...meant, findings: finding, fix_files: '[id].js' }],
    ['one item as text', { ...meant, findings: json(finding) }],
    ['a list of one for a value', [{ ...meant, summary: ['It adds.'] }]],
    ['a wrapped list', { ...meant, findings: { items: [finding] } }],
    ['a wrapper', { review: meant }],
    ['the whole call as its arguments', { name: 'submit_it', arguments: json(meant) }],
    ['keys in another case', { Summary: 'It adds.', findings: [finding], fixFiles: ['[id].js'] }],
  ])('%s', (_, input) => {
    expect(fit(input)).toEqual(meant);
  });

  test('a line break inside a text is kept', () => {
    expect(fit('{"summary": "None,\n]", "findings": []}')).toEqual({ summary: 'None,\n]', findings: [] });
  });

  test.each([
    ['cut JSON', '{"summary": "It a', /^The arguments are not valid JSON \(.+\)/],
    ['a cut list', { ...meant, findings: '[{"line": 3' }, /^findings: is a text that holds broken JSON/],
    ['a cut list of texts', { ...meant, fix_files: '["a.js", "b' }, /^fix_files: is a text that holds broken JSON/],
    [
      'a fault in an encoded list',
      { ...meant, findings: '[{"line": 3, "priority": "P9"}]' },
      /^findings.0.priority: .*"P9"/,
    ],
    ['another name', { text: 'It adds.', findings: [] }, /^summary: is required.* you sent: text, findings/],
    ['null for a required list', { ...meant, findings: null }, /^findings: .* You sent null/],
    ['a range for a number', { ...meant, findings: [{ ...finding, line: '3-5' }] }, /^findings.0.line: .*"3-5"/],
    ['a fraction for a text', { ...meant, summary: 1.1 }, /^summary: /],
  ])('%s is refused for its real cause', (_, sent, cause) => {
    const input = fit(sent);
    expect(argumentProblems(schema.safeParse(input).error, input)).toEqual([expect.stringMatching(cause)]);
  });

  const text = fc.oneof(fc.string(), fc.json(), fc.constantFrom('null', '', '```\n1\n```'));
  const items = fc.record({ line: fc.integer(), priority: fc.constantFrom('P0', 'P1') });
  const valid = fc.record({ summary: text, findings: fc.array(items), fix_files: fc.array(text) });

  test('valid arguments come out as they went in, however often their parts were encoded', () => {
    const encode = (value, times) => (times === 0 ? value : encode(json(value), times - 1));
    fc.assert(
      fc.property(valid, fc.nat(2), fc.nat(2), (input, inner, outer) => {
        const sent = { ...input, findings: encode(input.findings, inner), fix_files: encode(input.fix_files, inner) };
        expect(fit(encode(sent, outer))).toEqual(input);
      }),
    );
  });

  test('whatever is sent, reading it again changes nothing', () => {
    const any = fc.oneof(fc.jsonValue(), text);
    fc.assert(
      fc.property(fc.oneof(any, fc.record({ summary: any, findings: any, fix_files: any })), (input) => {
        expect(fit(fit(input))).toEqual(fit(input));
      }),
    );
  });

  test("a server's own schema keeps null, and a text that may be a text", () => {
    const properties = { owner: { type: ['string', 'null'] }, id: { type: ['number', 'string'] }, data: {} };
    const input = { owner: null, id: '7', data: '[1]' };
    expect(fitArguments(input, { type: 'object', properties })).toEqual(input);
  });
});

describe('names', () => {
  test.each([
    ['functions.read_file', 'read_file'],
    ['default_api:read_file', 'read_file'],
    ['functions.read_file:0', 'read_file'],
    ['mcp__warroom__read_file', 'read_file'],
    ['read_file<|channel|>commentary', 'read_file'],
    ['ReadFile', 'read_file'],
    ['lookup', 'mcp__docs__lookup'],
    ['mcp__drive__read_file', 'mcp__drive__read_file'],
    ['read', 'read'],
  ])('%s is %s', (name, expected) => {
    expect(read({ calls: [{ id: '1', name, input: {} }] }).calls[0].name).toBe(expected);
  });

  test('the history keeps the thinking, and gets a call that providers take back', () => {
    const thinking = { type: 'reasoning', text: 'Hm.' };
    const [name, input] = ['functions.read_file', '{"path":"a"}'];
    const native = [thinking, { type: 'tool-call', toolName: name, input }];
    expect(read({ calls: [{ id: '1', name, input }], native }).native).toEqual([
      thinking,
      { type: 'tool-call', toolName: 'read_file', input: { path: 'a' } },
    ]);
  });
});

describe('calls in the text', () => {
  const input = { path: 'a.js', line: 2 };
  const call = json({ name: 'read_file', arguments: input });
  const tags =
    '<function=read_file>\n<parameter=path>\na.js\n</parameter>\n<parameter=line>\n2\n</parameter>\n</function>';
  const invoke =
    '<invoke name="read_file"><parameter name="path">a.js</parameter><parameter name="line">2</parameter></invoke>';
  test.each([
    [call, 1],
    [`I will read it.\n${call}`, 1],
    [`I will read it.\n\`\`\`json\n${call}\n\`\`\``, 1],
    [`<think>Or <tool_call>?</think>\n<tool_call>\n${call}\n</tool_call>\n<tool_call>${call}</tool_call>`, 2],
    [`[TOOL_CALLS][${call},${call}]`, 2],
    [`[TOOL_CALLS]read_file[ARGS]${json(input)}`, 1],
    [`<|python_tag|>${json({ name: 'read_file', parameters: input })}`, 1],
    [`<function=read_file>${json(input)}</function>`, 1],
    [`Reading.\n<tool_call>\n${tags}\n</tool_call>`, 1],
    [`<function_calls>\n${invoke}\n</function_calls>`, 1],
    [`read_file(${json(input)})`, 1],
    [`The file says:\n\`\`\`\n${call}\n\`\`\`\nThat looks wrong.`, 0],
    [`<tool_call>${call.slice(0, -3)}`, 0],
    [json({ name: 'shop', arguments: {} }), 0],
  ])('%j', (text, count) => {
    const reply = read({ text });
    const id = expect.stringMatching(/^[a-z\d]{9}$/);
    expect(reply.calls).toEqual(Array(count).fill({ id, name: 'read_file', input }));
    expect(reply.native).toEqual(count > 0 ? null : []);
  });

  test('a reply that is the filled-in form is a submission', () => {
    expect(read({ text: json(meant) }).calls).toMatchObject([{ name: 'submit_it', input: meant }]);
  });
});
