import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { nextMove } from '../../src/agent/loop/next-move.ts';
import { batchCalls } from '../../src/domain/agent-run.ts';
import { allowances, spent } from '../../src/domain/budget.ts';

const LIMITS = { turns: 100, tokens: 100_000, dollars: 10, minutes: 10 };
const minute = (count) => new Date(count * 60_000).toISOString();
const expense = (extra) => ({
  agentId: 'a',
  isTurn: true,
  inputTokens: 0,
  outputTokens: 0,
  costUsd: 0,
  startedAt: minute(0),
  endedAt: minute(0),
  ...extra,
});

/** A turn for each entry: `[input, workspace]` is a call of `search`, and null is a plain reply. */
const stepsOf = (turns, inputTokens = 10) =>
  turns.flatMap((made, index) => [
    { kind: 'model', turn: index + 1, reply: { text: '', usage: { inputTokens, outputTokens: 0 } } },
    ...(made
      ? [
          {
            kind: 'tool',
            turn: index + 1,
            call: { name: 'search', input: made[0] },
            workspace: made[1],
            result: { text: '' },
          },
        ]
      : []),
  ]);

function move(steps, expenses = []) {
  const allowed = allowances({ id: 'a', limits: LIMITS, runLimits: { ...LIMITS, dollars: 20 } }, expenses);
  const next = nextMove({ steps, allowances: allowed, contextWindow: 20_000, form: 'submit_it' });
  return next.kind === 'stop' ? next.outcome.kind : next.notice;
}

test.each([
  ['cut', /^Your last reply was cut off/, /limit on output/],
  ['malformed', /^A tool call in your last reply was malformed/, /could not read/],
])(
  'a model is told that its reply was %s, and three such replies end its run for that reason',
  (flaw, told, detail) => {
    const steps = stepsOf([null, null, null]).map((step) => ({ ...step, reply: { ...step.reply, flaw } }));
    expect(move(steps.slice(0, 1))).toMatch(told);
    expect(nextMove({ steps, allowances: [], contextWindow: 20_000, form: 'submit_it' }).outcome.detail).toMatch(
      detail,
    );
  },
);

describe('nextMove', () => {
  const same = [{ a: 1, b: 2 }, null];
  test.each([
    ['a first turn', [], [], null],
    [
      'a repeat, whatever the order of its keys',
      stepsOf([same, [{ b: 2, a: 1 }, null]]),
      [],
      /same search call 2 times/,
    ],
    ['a repeat after an edit', stepsOf([same, [same[0], 'edited']]), [], null],
    ['an old repeat', stepsOf([same, same, [{}, null]]), [], null],
    ['a fourth repeat', stepsOf([same, same, same, same]), [], /^stuck$/],
    ['a plain reply', stepsOf([null]), [], /submit_it/],
    ['a call that cannot be read', [{ kind: 'model', reply: { text: '<tool_call>{', usage: {} } }], [], /came as text/],
    ['three plain replies', stepsOf([same, null, null, null]), [], /^stuck$/],
    ['a full context', stepsOf([same], 17_000), [], /context window/],
    ['too few tokens for two more turns', stepsOf([same], 15_000), [expense({ inputTokens: 72_000 })], /100000 tokens/],
    ['little time', [], [expense({ endedAt: minute(9) })], /10 minutes/],
    ['no time', [], [expense({ endedAt: minute(10) })], /^timed-out$/],
    ['no money', [], [expense({ costUsd: 10 })], /^over-budget$/],
    ["a colleague's spending", [], [expense({ agentId: 'b', costUsd: 12 })], null],
    ["the run's money gone", [], [expense({ agentId: 'b', costUsd: 20 })], /^over-budget$/],
  ])('%s', (_, steps, expenses, expected) => {
    expect(move(steps, expenses)).toEqual(expected && expect.stringMatching(expected));
  });
});

test('working time counts each minute in which anything ran, once', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(40), fc.nat(8))), (spans) => {
      const busy = new Set(spans.flatMap(([start, length]) => Array.from({ length }, (_, offset) => start + offset)));
      const expenses = spans.map(([start, length]) =>
        expense({ startedAt: minute(start), endedAt: minute(start + length) }),
      );
      expect(spent(expenses).minutes).toBe(busy.size);
    }),
  );
});

test('batches keep the order of the calls, and a call that writes runs alone', () => {
  const tools = [
    { name: 'read', readOnly: true },
    { name: 'write', readOnly: false },
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom('read', 'write')), (names) => {
      const batches = batchCalls(
        names.map((name) => ({ name })),
        tools,
      );
      expect(batches.flat()).toEqual(names.map((name, position) => ({ name, position })));
      expect(batches.map((batch) => batch.map(({ name }) => name[0]).join(''))).toEqual(
        names
          .map((name) => name[0])
          .join('')
          .match(/r+|w/g) ?? [],
      );
    }),
  );
});
