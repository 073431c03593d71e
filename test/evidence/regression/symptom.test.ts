import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Prober } from '../../../src/evidence/regression/prober.ts';
import { isSameBug, passesTestsOf, symptomOf } from '../../../src/evidence/regression/symptom.ts';

const symptom = (output, exitCode = 1) =>
  symptomOf({ outcome: 'exited', exitCode, output, durationMs: 1, sandboxed: true }, ['test/repro.js']);
const thrown = (error, line = 3) => `${error}\n    at Object.<anonymous> (/w/tree/test/repro.js:${line}:8)\n`;
const python = (error, line = 1) =>
  `Traceback (most recent call last):\n  File "<string>", line ${line}, in <module>\n${error}\n`;

it.each([
  ['another wrong value', thrown('AssertionError: 1 == 2'), thrown("AssertionError: 'x' == 2"), true],
  ['another check of the reproduction', thrown('AssertionError: 1 == 2'), thrown('AssertionError: 1 == 2', 2), false],
  ['another check in Python', python('AssertionError', 4), python('AssertionError', 2), false],
  [
    'a crash in place of a wrong value',
    thrown('AssertionError: 1 == 2'),
    thrown('TypeError: f is not a function'),
    false,
  ],
  ['a missing import', thrown('Error: total is 3'), thrown("Error: Cannot find module 'a'"), false],
  [
    'a hand-made check',
    thrown('Error: expected 3, got NaN here'),
    thrown('Error: expected 3, got a list of things'),
    true,
  ],
  ['the same crash', python("KeyError: 'a'"), python("KeyError: 'a'"), true],
  [
    'a reworded crash',
    thrown("TypeError: Cannot read properties of null (reading 'length')"),
    thrown("TypeError: Cannot read properties of undefined (reading 'length')"),
    true,
  ],
  ['another crash of that type', thrown('TypeError: Invalid version'), thrown('TypeError: x is not iterable'), false],
  [
    'a feature not yet there',
    thrown('TypeError: a.map is not a function'),
    thrown('TypeError: a.total is not a function'),
    false,
  ],
  ['a silent check', '', '', true],
])('%s', (_, base, probe, same) => {
  expect(isSameBug(symptom(base), symptom(probe))).toBe(same);
});

it('tells silent failures apart by exit code', () => {
  expect(isSameBug(symptom('', 1), symptom('', 2))).toBe(false);
});

const tap = (...lines) =>
  symptom(
    `TAP version 13\n${lines.map((line, at) => line.replace('ok', `ok ${at + 1} -`)).join('\n')}\n1..${lines.length}\n`,
  );
const pytest = (name, error, totals) =>
  symptom(`E   AssertionError: ${error}\nFAILED test_a.py::${name} - AssertionError\n${totals} in 0.10s\n`);
const [inTap, inPytest] = [tap('not ok sums', 'ok rounds'), pytest('test_sums', 'sum', '1 failed, 2 passed')];

it.each([
  ['passes them and fails others', inTap, tap('ok sums', 'not ok rounds'), 'good'],
  ['fails them among others', inTap, tap('not ok sums', 'not ok rounds'), 'bad'],
  ['skips them', inTap, tap('ok sums # SKIP', 'not ok rounds'), 'unknown'],
  ['lacks them', inTap, tap('not ok rounds'), 'unknown'],
  ['names only its other failures', inPytest, pytest('test_rounds', 'round', '1 failed, 2 passed'), 'good'],
  ['ends before it gets to them', inPytest, pytest('test_rounds', 'round', '1 failed, 1 passed'), 'unknown'],
  ['has them under an older name', inPytest, pytest('test_adds', 'sum', '1 failed, 2 passed'), 'bad'],
  ['is held against a symptom with no names', { ...inTap, tests: undefined }, tap('not ok rounds'), 'bad'],
])('goes by the tests that show the bug, in a commit that %s', (_, bug, old, verdict) => {
  expect([passesTestsOf(bug, old), isSameBug(bug, old)]).toEqual([verdict === 'good', verdict === 'bad']);
});

it('lets an old commit fail other tests, but not a reversal', async () => {
  const trial = { result: 'failed', breakage: null, symptom: tap('ok sums', 'not ok rounds') };
  const prober = new Prober({
    trials: { run: async () => trial },
    baseline: { symptom: inTap, repeats: 1 },
    graph: { sha: () => 'base' },
    log: new Map(),
  });
  expect((await prober.judge('old')).outcome).toBe('good');
  expect((await prober.judge('base', 'reversed')).outcome).toBe('skipped');
});

it('takes any failure for itself, and keeps little of it', () => {
  const part = fc.oneof(fc.string(), fc.constantFrom('TypeError: x', 'AssertionError', 'repro.js:1', 'y'.repeat(3000)));
  fc.assert(
    fc.property(fc.array(part), (parts) => {
      const one = symptom(parts.join('\n'));
      expect(isSameBug(one, JSON.parse(JSON.stringify(one)))).toBe(true);
      expect(JSON.stringify(one).length).toBeLessThan(1500);
    }),
  );
});
