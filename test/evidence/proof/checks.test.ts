import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { complaintsIn, errorsCounted } from '../../../src/evidence/checks/complaints.ts';
import { judgeCheck, needsBase } from '../../../src/evidence/proof/compare-checks.ts';

// Each tool's own output: one old complaint, the same after an edit beside it, and one more.
const fixture = (name) => readFileSync(new URL(`fixtures/checks/${name}.txt`, import.meta.url), 'utf8');
const failing = (output) => ({
  exitCode: 1,
  obstacle: null,
  complaints: complaintsIn(output),
  errors: errorsCounted(output),
});
const clean = { ...failing(''), exitCode: 0 };

test.each([
  ['biome', /noDoubleEquals/, /noDebugger/],
  ['rustc', /`new`/, /`old`/],
  ['tsc', /'number' is not/, /'string' is not/],
])('tells a new complaint of %s from an old one that moved', (tool, added, old) => {
  const [base, moved, worse] = ['base', 'moved', 'worse'].map((name) => failing(fixture(`${tool}-${name}`)));
  expect(judgeCheck(base, moved)).toEqual({ outcome: 'already-failing', details: [] });
  expect(judgeCheck(worse, base).outcome).toBe('already-failing');
  const { outcome, details } = judgeCheck(base, worse);
  expect(outcome).toBe('newly-failing');
  expect(details.join()).toMatch(added);
  expect(details.join()).not.toMatch(old);
});

const eslint = (file, line, rule) =>
  `\n${file}\n  ${line}:7  error  Bad  ${rule}\n\n✖ 1 problem (1 error, 0 warnings)\n`;

test.each([
  ['another rule', eslint('a.js', 1, 'eqeqeq'), eslint('a.js', 1, 'no-var'), 'newly-failing'],
  ['another file', eslint('a.js', 1, 'eqeqeq'), eslint('b.js', 1, 'eqeqeq'), 'newly-failing'],
  ['another line', eslint('a.js', 1, 'eqeqeq'), eslint('a.js', 19, 'eqeqeq'), 'already-failing'],
  ['one more file to format', '[warn] a.js', '[warn] a.js\n[warn] b.js', 'newly-failing'],
  ['a complaint twice', 'a.py:1:1: E1 x', 'a.py:1:1: E1 x\na.py:5:1: E1 x', 'newly-failing'],
  ['a list that is cut', 'a.js:1:1 x\nFound 30 errors.', 'a.js:1:1 x\nFound 31 errors.', 'newly-failing'],
  ['plain words', 'tabs are wrong (0.2s)', 'tabs are wrong (1.3s)\nquotes are wrong', 'newly-failing'],
  ['plain words and a time', 'tabs are wrong (0.2s)', 'tabs are wrong (1.3s)', 'already-failing'],
])('judges %s', (_, before, after, outcome) => {
  expect(judgeCheck(failing(before), failing(after)).outcome).toBe(outcome);
});

test('a renamed file keeps its old complaints, and a silent failure is new if the base passes', () => {
  const [before, after] = [failing('a.py:1:1: E1 x'), failing('b.py:1:1: E1 x')];
  expect(judgeCheck(before, after, [['a.py', 'b.py']]).outcome).toBe('already-failing');
  expect(judgeCheck(clean, failing(''))).toEqual({ outcome: 'newly-failing', details: ['It exits with code 1.'] });
});

test('a check that cannot run on either side is no verdict', () => {
  const blocked = { ...failing('a.py:1: x'), obstacle: 'It ran out of time.' };
  const lacking = { ...failing('no plug-in'), lacks: 'A package is missing.' };
  expect(judgeCheck(clean, blocked).outcome).toBe('not-run');
  expect(judgeCheck(blocked, failing('b.py:1: y')).outcome).toBe('not-run');
  expect(judgeCheck(lacking, lacking).outcome).toBe('not-run');
});

test('a time-out counts against the fix where the base ends in good time', () => {
  const hung = { ...failing(''), obstacle: 'It ran out of time.', timedOut: true, durationMs: 60_000 };
  expect([hung, failing(''), { ...hung, timedOut: false }, clean].filter(needsBase)).toEqual([hung, failing('')]);
  expect(judgeCheck({ ...clean, durationMs: 2000 }, hung).outcome).toBe('newly-failing');
  expect(judgeCheck({ ...clean, durationMs: 50_000 }, hung).outcome).toBe('not-run');
  expect(judgeCheck(hung, hung).outcome).toBe('not-run');
});

test('no output is worse than itself', () => {
  const line = fc.oneof(fc.constantFrom(...fixture('biome-worse').split('\n')), fc.string());
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      const run = failing(lines.join('\n'));
      expect(judgeCheck(run, run).outcome).toBe('already-failing');
    }),
  );
});
