import { LLMock } from '@copilotkit/aimock';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { toPrompt } from '../../../src/agent/models/to-prompt.ts';
import { answering, ask, MODELS, serve } from './endpoint-fixture.ts';

const [CLAUDE, GPT, , LOCAL] = MODELS;
const PNG = 'iVBORw0KGgoAAAANSUhEUg==';
const mock = new LLMock({ port: 0 });
beforeAll(() => mock.start());
afterAll(() => mock.stop());

/** aimock, answering with `replies` in turn, behind a relay: its own journal holds requests only in translation. */
function scripted(...replies) {
  mock.clearFixtures().addFixture({ match: { predicate: () => true }, response: () => replies.shift() });
  return serve(async (response, request, body) => {
    const headers = { 'content-type': 'application/json' };
    const answer = await fetch(mock.url + request.url, { method: 'POST', headers, body: JSON.stringify(body) });
    response.writeHead(answer.status, headers).end(await answer.text());
  });
}

const user = (text) => ({ role: 'user', text });
const said = (reply) => ({ role: 'assistant', reply: JSON.parse(JSON.stringify(reply)) });
const answered = (call, result = {}) => ({
  role: 'tool',
  call,
  result: { text: 'file text', isError: false, ...result },
});
const read = (path) => ({ name: 'read_file', arguments: JSON.stringify({ path }) });

function partsOf(body) {
  const { messages, input, contents, ...rest } = JSON.parse(
    JSON.stringify(body, (key, value) => (key === 'cache_control' ? undefined : value)),
  );
  return { turns: messages ?? input ?? contents, rest };
}

describe.each(MODELS)('%s', (model) => {
  test('holds a conversation in which each request extends the last', async () => {
    const { url, bodies } = await scripted(
      { toolCalls: [read('a.js'), read('b.js')] },
      { content: '' },
      { content: 'Found it.' },
    );
    const messages = [user('Find the bug.'), user('It is in checkout.')];
    const first = await ask(model, url, messages);
    expect(first.calls).toMatchObject([{ name: 'read_file', input: { path: 'a.js' } }, { input: { path: 'b.js' } }]);

    messages.push(
      said(first),
      answered(first.calls[0], { images: [PNG] }),
      answered(first.calls[1], { isError: true }),
      user('Hurry.'),
    );
    messages.push(said(await ask(model, url, messages)), user('Say something.'));
    expect(await ask(model, url, messages)).toMatchObject({ model, text: 'Found it.', calls: [] });

    for (const turn of [1, 2]) {
      const [before, after] = [partsOf(bodies[turn - 1]), partsOf(bodies[turn])];
      expect(after.rest).toEqual(before.rest);
      expect(after.turns.slice(0, before.turns.length)).toEqual(before.turns);
    }
    const wire = JSON.stringify(bodies[2]);
    expect(wire).toContain('file text');
    expect(wire.includes(PNG)).toBe(model !== LOCAL);
    expect(wire).not.toMatch(/temperature|"text":""|"tool_choice":(?!"auto"|\{"type":"auto")|"mode":"ANY"/);
  });

  test('returns a call to an unknown tool, and can go on', async () => {
    const { url } = await scripted({ toolCalls: [{ name: 'made_up', arguments: '{}' }] }, { content: 'Sorry.' });
    const reply = await ask(model, url);
    expect(reply.calls).toMatchObject([{ name: 'made_up' }]);
    expect((await ask(model, url, [user('Go.'), said(reply), answered(reply.calls[0])])).text).toBe('Sorry.');
  });

  test("takes over another model's conversation without its private parts", async () => {
    const { url, bodies } = await scripted({ content: 'Carrying on.' });
    const call = { id: 'functions.read:0', name: 'read_file', input: '{"path": ' };
    const reply = {
      model: 'compatible/other',
      text: 'Looking.',
      calls: [call],
      native: [{ type: 'reasoning', text: 'private' }],
    };
    expect((await ask(model, url, [user('Go.'), said(reply), answered(call)])).text).toBe('Carrying on.');
    expect(JSON.stringify(bodies[0])).toMatch(/Looking\..*file text/);
    expect(JSON.stringify(bodies[0])).not.toMatch(/private|functions\.read/);
  });
});

test('arguments that are not JSON come back as they were sent', async () => {
  const message = {
    role: 'assistant',
    tool_calls: [{ id: 'c', function: { name: 'read_file', arguments: '{"path": ' } }],
  };
  const { url } = await answering(200, { choices: [{ message, finish_reason: 'tool_calls' }] });
  expect((await ask(LOCAL, url)).calls).toEqual([{ id: 'c', name: 'read_file', input: '{"path": ' }]);
});

test('Anthropic gets its thinking back, with cache marks, and cached tokens are counted', async () => {
  const content = [
    { type: 'thinking', thinking: '', signature: 'signed' },
    { type: 'tool_use', id: 'toolu_1', name: 'read_file', input: { path: 'a' } },
  ];
  const usage = { input_tokens: 10, cache_read_input_tokens: 900, cache_creation_input_tokens: 90, output_tokens: 5 };
  const { url, bodies } = await answering(200, { type: 'message', content, stop_reason: 'tool_use', usage });
  const reply = await ask(CLAUDE, url);
  expect(reply.usage).toMatchObject({ inputTokens: 1000, cachedTokens: 900, outputTokens: 5 });
  expect(reply.usage.costUsd).toBeGreaterThan(0);

  await ask(CLAUDE, url, [user('Find the bug.'), said(reply), answered(reply.calls[0])]);
  const marked = [{ cache_control: { type: 'ephemeral' } }];
  expect(bodies[1].messages[1].content).toEqual(content);
  expect(bodies[1]).toMatchObject({ system: marked, messages: [{ content: marked }, {}, { content: marked }] });
});

test('OpenAI gets a cache key that fits, and stores nothing', async () => {
  const { url, bodies } = await scripted({ content: 'Hello.' });
  await ask(GPT, url, undefined, { cacheKey: 'long'.repeat(30) });
  expect(bodies[0]).toMatchObject({
    store: false,
    prompt_cache_key: expect.stringMatching(/^\w{64}$/),
    tools: [{ strict: false }],
  });
});

test('any transcript becomes a valid prompt that extends the prompt of each earlier turn', () => {
  const call = fc.record({ id: fc.constantFrom('', 'a', 'call_1', 'x:y'), name: fc.string(), input: fc.jsonValue() });
  const message = fc.oneof(
    fc.string().map(user),
    call.map((made) => answered(made)),
    fc.record({ model: fc.constant(LOCAL), text: fc.string(), calls: fc.array(call, { maxLength: 3 }) }).map(said),
  );
  const prompt = (messages) => toPrompt(messages, { model: CLAUDE, protocol: 'anthropic' });
  const ids = (turn, type) => turn?.content.filter((part) => part.type === type).map((part) => part.toolCallId) ?? [];
  fc.assert(
    fc.property(fc.array(message), (messages) => {
      const whole = prompt(messages);
      const calls = whole.flatMap((turn) => ids(turn, 'tool-call'));
      expect(new Set(calls.filter((id) => /^[\w-]+$/.test(id))).size).toBe(calls.length);
      whole.forEach((turn, at) => {
        expect(turn.content).not.toEqual([]);
        expect(ids(whole[at + 1], 'tool-result')).toEqual(ids(turn, 'tool-call'));
      });
      messages.forEach(({ role }, at) => {
        const earlier = prompt(messages.slice(0, at));
        if (role === 'assistant') expect(whole.slice(0, earlier.length)).toEqual(earlier);
      });
    }),
  );
});
