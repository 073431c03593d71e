import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isSameBug, symptomOf } from '../../../src/evidence/regression/symptom.ts';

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
