import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canProtect, confirmed, regressions } from '../../../src/evidence/compare-tests.ts';
import { findReports, readReports } from '../../../src/evidence/suite/test-reports.ts';
import { parseJunit } from '../../../src/workspace/ecosystems/suite/junit.ts';
import { namesOf } from '../../../src/workspace/ecosystems/suite/results.ts';
import { parseTestOutput } from '../../../src/workspace/ecosystems/test-output.ts';
import { SecretValues } from '../../../src/workspace/environment/secret-values.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

// Each fixture is a runner's own output for three tests: one passes, one fails and one is skipped.
const fixture = (name) => readFileSync(new URL(`fixtures/${name}.txt`, import.meta.url), 'utf8');
const suite = (exitCode, cases, ran = null) => ({
  run: { outcome: 'exited', exitCode, output: '' },
  results: { cases: Object.entries(cases).map(([name, status]) => ({ name, status })), ran },
});

test.each([
  ['node-tap', 'cart > rounds'],
  ['node-spec', 'cart > rounds'],
  ['tap', 'cart > rounds'],
  ['tape', 'cart > rounds'],
  ['qunit', 'cart > rounds'],
  ['mocha', 'cart > rounds'],
  ['jest', './cart.test.js > cart > rounds'],
  ['vitest', 'cart.test.js > cart > rounds'],
  ['pytest-q', 'test_cart.py > Cart > test_rounds'],
  ['pytest-v', 'test_cart.py > Cart > test_rounds'],
  ['unittest', 'test_cart.Cart > test_rounds'],
  ['cargo', 'rounds'],
])('reads %s', (runner, failure) => {
  const results = parseTestOutput(fixture(runner));
  expect(namesOf(results, 'failed')).toContain(failure);
  expect(namesOf(results, 'failed').join()).not.toMatch(/adds|later/);
  expect(results.ran ?? namesOf(results, 'passed').length + 1).toBe(2);
});

test.each([
  ['--- PASS: TestAdds (0.00s)\n--- FAIL: TestRounds (0.00s)\nFAIL\nFAIL\tshop\t0.002s', 'shop > TestRounds', null],
  ['3 examples, 1 failure, 1 pending\n\nrspec ./spec/cart_spec.rb:4 # Cart rounds', 'Cart rounds', 2],
  ['  1) test rounds (CartTest)\n\n3 tests, 1 failure, 1 skipped', 'CartTest > rounds', 2],
  [
    '[ERROR] CartTest.rounds -- Time elapsed: 0.01 s <<< FAILURE!\n[ERROR] Tests run: 3, Failures: 1, Errors: 0, Skipped: 1',
    'CartTest.rounds',
    2,
  ],
])('reads %j', (output, failure, ran) => {
  const results = parseTestOutput(output);
  expect([namesOf(results, 'failed'), results.ran]).toEqual([[failure], ran]);
});

test('reads only the JUnit reports that the run wrote, and follows no symlink', async () => {
  const [root, outside] = [scratch(), scratch()];
  const xml = fixture('node-junit');
  writeFiles(root, { 'out/old.xml': xml });
  writeFiles(outside, { 'other.xml': xml });
  const stale = await findReports(root, 'out/**/*.xml');
  writeFiles(root, { 'out/a/new.xml': xml });
  symlinkSync(outside, join(root, 'out/linked'));
  const { cases } = await readReports(root, 'out/**/*.xml', stale, new SecretValues([]));
  expect(cases.map(({ status }) => status)).toEqual(['passed', 'failed', 'skipped']);
});

test('no output, however mangled, makes a parser throw or a run worse than itself', () => {
  const lines = ['node-tap', 'node-spec', 'mocha', 'jest', 'pytest-v', 'node-junit'].flatMap((n) =>
    fixture(n).split('\n'),
  );
  fc.assert(
    fc.property(
      fc.array(fc.oneof(fc.constantFrom(...lines), fc.string()), { size: 'large' }),
      fc.nat(1),
      (some, code) => {
        for (const results of [parseTestOutput(some.join('\n')), parseJunit(some.join('\n'))]) {
          const run = { ...suite(code, {}), results };
          expect(regressions(run, run)).toEqual([]);
        }
      },
    ),
  );
});

const red = suite(1, { a: 'passed', b: 'failed' });

test.each([
  ['a swap of failures', red, suite(1, { a: 'failed', b: 'passed' }), ['a']],
  ['a crash', red, suite(1, {}), ['a (no longer runs)']],
  ['a skip', red, suite(1, { a: 'skipped', b: 'failed' }), ['a (now skipped)']],
  ['a new title', red, suite(1, { c: 'passed', b: 'failed' }), []],
  ['a lower count', suite(0, {}, 5), suite(0, {}, 3), ['2 tests fewer than on the base']],
  ['an exit code', suite(0, {}), suite(2, {}), ['the test command (exit code 2)']],
])('compares %s', (_, before, after, expected) => {
  expect(regressions(before, after)).toEqual(expected);
});

test('a red suite protects only if some of it passes', () => {
  expect([red, suite(1, {}), suite(1, { b: 'failed' })].map(canProtect)).toEqual([true, false, false]);
});

test('a failure is a flake only if a second run is rid of it', () => {
  expect(confirmed(['a'], [])).toEqual({ newFailures: [], flaky: ['a'] });
  expect(confirmed(['a', 'b'], ['a'])).toEqual({ newFailures: ['a'], flaky: ['b'] });
  expect(confirmed(['a'], ['b']).newFailures).toEqual(['a']);
});
