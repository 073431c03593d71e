import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { askWithinWindow, warnOfContext } from '../../../src/agent/loop/ask-within-window.ts';
import { condensedSteps, contextTokens, resultsToCondense } from '../../../src/agent/loop/context-window.ts';
import { nextMove } from '../../../src/agent/loop/next-move.ts';
import { startLocalServer, toolCall } from '../../support/local-model-server.ts';
import { ask } from '../models/endpoint-fixture.ts';

const brief = { id: 'a', runId: 'r', definition: { name: 'doctor' }, orders: 'Find the bug.' };
const TURNS = 16;

/** An agent that reads one file after another. Returns what its server was sent, and the timeline. */
async function readFiles(contextWindow, options) {
  const sent = [];
  const model = (messages) => toolCall('read_file', { path: `${sent.push(messages)}.js` });
  const server = await startLocalServer({ model, ...options });
  onTestFinished(server.close);
  const events = [];
  const store = { events: { add: (_, { text }) => events.push(text) } };
  const steps = [];
  for (let turn = 1; turn <= TURNS; turn++) {
    const { notice, ...move } = nextMove({ steps, allowances: [], contextWindow, form: 'submit_it' });
    const { reply, condensed } = await askWithinWindow({ brief, steps, notice }, move.condensed, (messages) =>
      ask('compatible/local', server.url, messages),
    );
    const step = { kind: 'model', turn, notice, condensed, reply };
    await warnOfContext({ store }, brief, steps, step);
    const result = { text: `File ${turn}. ${'x'.repeat(6000)}`, isError: false };
    steps.push(step, { kind: 'tool', turn, call: reply.calls[0], result });
  }
  return { sent, events, refused: server.requests.length - sent.length };
}

test('a full context is condensed seldom, and between those times each request repeats the last', async () => {
  const { sent, events, refused } = await readFiles(16_000, { context: 16_000 });
  const rewrites = sent.filter(
    (now, turn) => turn > 0 && !JSON.stringify(now).startsWith(JSON.stringify(sent[turn - 1]).slice(0, -1)),
  );
  expect(refused).toBe(0);
  expect(rewrites.length).toBeLessThan(TURNS / 4);
  expect(events).toEqual(rewrites.map(() => expect.stringContaining('condensed')));
  const [, task, , oldest] = sent.at(-1);
  expect(task.content).toBe(brief.orders);
  expect(oldest.content).toMatch(/^File 1\.[\s\S]{0,500}Call the tool again/);
  expect(sent.at(-1).at(-1).content.length).toBeGreaterThan(6000);
});

test('a window that is smaller than was thought costs a refused request, not the agent', async () => {
  const { sent, refused } = await readFiles(128_000, { context: 12_000 });
  expect(sent).toHaveLength(TURNS);
  expect(refused).toBeGreaterThan(0);
});

test('with nothing left to condense, the overflow stands', async () => {
  await expect(readFiles(128_000, { context: 200 })).rejects.toMatchObject({ kind: 'context-overflow' });
});

test('a server that drops context is noticed, and one that keeps it is not', async () => {
  const { events } = await readFiles(128_000, { context: 4096, drops: true });
  expect([...new Set(events)]).toEqual([expect.stringMatching(/stopped growing.*OLLAMA_CONTEXT_LENGTH/)]);
  expect((await readFiles(128_000, {})).events).toEqual([]);
});

test("Claude's thinking from before the condensing is left out, and no other reasoning is", () => {
  const said = (model, condensed) => ({ kind: 'model', condensed, reply: { model, native: ['thinking'] } });
  const steps = [said('anthropic/claude-opus-5-5'), said('google/gemini-3.8-flash'), said('bedrock/claude-x', 2)];
  const kept = (condensed) => condensedSteps(steps, condensed).map(({ reply }) => reply.native !== null);
  expect(kept(2)).toEqual([false, true, true]);
  expect(kept(5)).toEqual([false, true, false]);
  expect(condensedSteps(steps.slice(0, 2), 0)).toEqual(steps.slice(0, 2));
});

test('condensing never undoes itself, and never makes a request longer', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(12_000), { minLength: 1 }), fc.nat(30_000), fc.nat(3), (sizes, inputTokens, before) => {
      const steps = sizes.flatMap((size, turn) => [
        { kind: 'model', turn, condensed: Math.min(before, turn), reply: { usage: { inputTokens, outputTokens: 0 } } },
        { kind: 'tool', turn, result: { text: 'x'.repeat(size) } },
      ]);
      const already = steps.at(-2).condensed;
      const count = resultsToCondense(steps, 20_000);
      expect(count).toBeGreaterThanOrEqual(already);
      expect(contextTokens(steps, count)).toBeLessThanOrEqual(contextTokens(steps, already));
    }),
  );
});
