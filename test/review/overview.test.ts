import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeOverview } from '../../src/review/briefings/overview.ts';
import { repeatedCode } from '../../src/review/briefings/repeated-code.ts';
import { coverageOf } from '../../src/review/report/coverage.ts';

const file = (path, texts) => ({ path, lines: texts.map((text, at) => ({ text, newLine: at + 1 })) });
const calls = (name, length) => Array.from({ length }, (_, at) => `${name}(${at});`);

test('a copied passage is found once, with its length and both places, however it is indented', () => {
  fc.assert(
    fc.property(fc.nat(12), fc.nat(9), fc.nat(9), (length, first, second) => {
      const a = file('a.js', [...calls('a', first), ...calls('copy', length), 'a();']);
      const b = file('b.js', [...calls('b', second), ...calls('copy', length).flatMap((text) => [`  ${text}`, '}'])]);
      const places = [
        { path: 'a.js', line: first + 1 },
        { path: 'b.js', line: second + 1 },
      ];
      expect(repeatedCode([a, b, file('c.js', calls('c', 9))])).toEqual(length < 5 ? [] : [{ length, places }]);
    }),
  );
});

const task = { key: 'across', reviewer: 'architecture-reviewer', packet: 0, paths: ['a.js', 'b.py'], overview: true };
const planWith = (packet) => ({ packets: [packet], tasks: [task], overflow: [], skipped: [], idle: [] });

test('files that are not shown are listed with their imports and their repeats', () => {
  const files = [
    file('a.js', ["import { b } from './b.js';", ...calls('f', 6)]),
    file('b.py', ['import os', ...calls('f', 6)]),
  ];
  const diffs = files.map(({ path, lines }) => ({ path, hunks: [{ lines }] }));
  expect(describeOverview(planWith([]), task, diffs)).toMatch(
    /a\.js \(7 lines\) '\.\/b\.js'\nb\.py \(7 lines\) import os.*6 lines in 2 files: a\.js:2, b\.py:2/s,
  );
});

const step = (name, input, isError = false) => ({ kind: 'tool', call: { name, input }, result: { isError } });
const NONE = { status: 'failed', reason: 'it read none of its files' };
test.each([
  ['was shown its files', task.paths, [], { status: 'reviewed', reason: '' }],
  ['had only a list', [], [], NONE],
  ['only searched', [], [step('list_files', { path: 'a.js' }), step('search', { path: 'a.js' })], NONE],
  [
    'opened others, or failed to',
    [],
    [step('read_file', { path: 'c.js' }), step('read_file', { path: 'a.js' }, true)],
    NONE,
  ],
  [
    'opened one',
    [],
    [step('read_file', { path: './a.js' })],
    { status: 'reviewed', reason: expect.stringContaining('1 of its 2') },
  ],
  ['opened both', [], [step('read_file', { path: 'a.js' }), step('git_show', { rev: 'HEAD:b.py' })], { reason: '' }],
])('a reviewer that %s', (_, packet, steps, ending) => {
  const agents = [{ id: 'r-across', outcome: { kind: 'submitted' } }];
  const review = { id: 'r', model: 'm', scope: {} };
  const { participants, gaps } = coverageOf(review, planWith(packet), agents, [], new Map([['across', steps]]));
  expect(participants).toMatchObject([ending]);
  expect(gaps).toHaveLength(ending === NONE ? 1 : 0);
});
