import { expect, test } from 'vitest';
import { AGENT, agentRef, SUBMITS, stopsAs } from '../support/stubs.ts';
import { CANCELLED, cancelAt, DOWN, failing, hanging, inOrder, run } from './harness.ts';

const agent = (stubs, { hasFallback, meanwhile } = {}) =>
  run('agent', agentRef('a', 'doctor', hasFallback), { ...AGENT, ...stubs }, meanwhile);
const calling = (...batches) => ({
  kind: 'calls',
  batches: batches.map((batch) => batch.map(([name, position]) => ({ name, position }))),
});

test('turns go on until a submission is accepted, and calls after it are dropped', async () => {
  const { result, calls, argsOf } = await agent({
    callModel: calling([['read_file', 0]], [['submit_finding', 1]], [['run_command', 2]]),
    callTool: ({ turn, position }) => ({ submitted: turn === 2 && position === 1 }),
  });
  const tools = calls.filter(({ name }) => name === 'callTool');
  expect(tools.map(({ args: [{ turn, position }], local }) => [turn, position, local])).toEqual([
    [1, 0, true],
    [1, 1, false],
    [1, 2, false],
    [2, 0, true],
    [2, 1, false],
  ]);
  expect(result.kind).toBe('submitted');
  expect(argsOf('endAgent')).toEqual([['a', result]]);
});

test.each([
  ['model-unavailable', true, [false, true]],
  ['model-unavailable', false, [false]],
  ['over-budget', true, [false]],
])('a stop as %s, with fallback %s, ends it', async (kind, hasFallback, asked) => {
  const { result, argsOf } = await agent({ callModel: stopsAs(kind) }, { hasFallback });
  expect(argsOf('callModel').map(([{ useFallback }]) => useFallback)).toEqual(asked);
  expect(result).toEqual(stopsAs(kind).outcome);
});

test('the fallback model repeats the turn that failed, and keeps the later ones', async () => {
  const callModel = inOrder(stopsAs('model-unavailable'), calling(), SUBMITS);
  const { result, argsOf } = await agent({ callModel }, { hasFallback: true });
  expect(argsOf('callModel').map(([{ turn, useFallback }]) => `${turn} ${useFallback}`)).toEqual([
    '1 false',
    '1 true',
    '2 true',
  ]);
  expect(result.kind).toBe('submitted');
});

test.each(['callModel', 'callTool'])('a failure or a cancellation of %s is recorded as its outcome', async (step) => {
  const failed = await agent({ [step]: failing(DOWN) });
  expect(failed.argsOf('endAgent')).toEqual([['a', { kind: 'failed', detail: DOWN }]]);
  const cancelled = await agent({ [step]: hanging }, { meanwhile: cancelAt(step) });
  expect(cancelled.argsOf('endAgent')).toEqual([['a', { kind: 'failed', detail: CANCELLED }]]);
});
