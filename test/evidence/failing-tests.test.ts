import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseIncidentRequest } from '../../src/domain/request.ts';
import { simpleCommands } from '../../src/domain/shell-words.ts';
import { groupByCause } from '../../src/evidence/failing-tests/causes.ts';
import { judgeByTests } from '../../src/evidence/failing-tests/judge-by-tests.ts';
import { narrowCommand } from '../../src/evidence/failing-tests/narrow.ts';
import { excerptWithFailures, outputByTest } from '../../src/evidence/failing-tests/test-output.ts';
import { failingTests } from '../../src/evidence/failing-tests/test-status.ts';
import { describeFailure } from '../../src/evidence/failure.ts';
import { parseTestOutput } from '../../src/workspace/ecosystems/test-output.ts';

const runOf = (output, exitCode = 1) => ({ outcome: 'exited', exitCode, output, durationMs: 1, sandboxed: true });
const suiteOf = (output, exitCode) => ({ run: runOf(output, exitCode), results: parseTestOutput(output) });
const refs = (...names) => names.map((name) => ({ name }));
const namesIn = (causes) => causes.map(({ tests }) => tests.map(({ name }) => name));

const GO = suiteOf(`=== RUN   TestFree
=== RUN   TestFree/edge
    cart_test.go:9: got 5, want 0
--- FAIL: TestFree (0.00s)
    --- FAIL: TestFree/edge (0.00s)
=== RUN   TestTax
    cart_test.go:20: got 6, want 4
--- FAIL: TestTax (0.00s)
=== RUN   TestSmall
--- PASS: TestSmall (0.00s)
=== RUN   TestLater
--- SKIP: TestLater (0.00s)
FAIL
FAIL\tcart\t0.1s
`);
const PYTEST = suiteOf(`=== FAILURES ===
____ TestCart.test_total[1-2] ____
E   KeyError: 'price'
____ test_tax ____
E   assert 6 == 4
____ test_list ____
E   KeyError: 'price'
=== short test summary info ===
FAILED a.py::TestCart::test_total[1-2] - KeyError: 'price'
FAILED a.py::test_tax - assert 6 == 4
FAILED b.py::test_list - KeyError: 'price'
3 failed, 2 passed in 0.1s
`);

describe('grouping by cause', () => {
  test('one error is one cause across files, and comes before a smaller one unless CI saw only that', () => {
    const outputOf = outputByTest(PYTEST);
    const failed = failingTests(PYTEST.results).map((one) => ({
      test: one,
      failure: describeFailure(runOf(outputOf(one))),
      lacksSomething: false,
    }));
    const causes = [['a.py > TestCart > test_total', 'b.py > test_list'], ['a.py > test_tax']];
    expect(namesIn(groupByCause(failed))).toEqual(causes);
    expect(namesIn(groupByCause(failed, ['test_tax']))).toEqual(causes.toReversed());
  });

  test('each test is in one group, whatever the order, and different errors are never together', () => {
    const failed = fc.record({
      test: fc.record({ name: fc.stringMatching(/^[ab]\.x > [a-d]{1,2}$/) }),
      failure: fc.record({ kind: fc.constantFrom('crash', 'assertion'), signature: fc.constantFrom('A', 'B') }),
      lacksSomething: fc.boolean(),
    });
    const property = fc.property(fc.uniqueArray(failed, { selector: (one) => one.test.name }), (all) => {
      const groups = namesIn(groupByCause(all));
      expect(groups.flat().sort()).toEqual(all.map((one) => one.test.name).sort());
      expect(namesIn(groupByCause(all.toReversed()))).toEqual(groups);
      const groupOf = (one) => groups.findIndex((names) => names.includes(one.test.name));
      const crashes = all.filter(({ failure }) => failure.kind === 'crash');
      for (const a of crashes) {
        for (const b of crashes) expect(groupOf(a) === groupOf(b)).toBe(a.failure.signature === b.failure.signature);
      }
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('a run that is judged by some tests', () => {
  test('fails with their output alone, subtests included', () => {
    expect(failingTests(GO.results)).toEqual(refs('cart > TestFree', 'cart > TestTax'));
    const { exitCode, output } = judgeByTests(GO, refs('cart > TestFree'));
    expect([exitCode, output.includes('want 0'), output.includes('want 4')]).toEqual([1, true, false]);
  });

  test.each([
    [GO, 'cart > TestSmall', 0],
    [GO, 'cart > TestLater', 125],
    [GO, 'cart > TestGone', 125],
    [PYTEST, 'a.py > test_unnamed', 0],
    [
      suiteOf('testing: warning: no tests to run\nPASS\nok  \tcart\t0.1s [no tests to run]\n', 0),
      'cart > TestFree',
      125,
    ],
    [suiteOf('', 0), 'cart > TestFree', 125],
  ])('passes only if they ran and passed: %#', (suite, name, exitCode) => {
    expect(judgeByTests(suite, refs(name)).exitCode).toBe(exitCode);
  });
});

describe('narrowing', () => {
  test.each([
    ['go test ./...', null, 'cart > TestA', "go test ./... -run '^(TestA)$'"],
    ['cd api && pytest -q', 'pytest -q', 'a.py > T > test_a', 'cd api && pytest -q -k test_a'],
    ['python -m unittest', null, 'm.T > test_a', 'python -m unittest -k test_a'],
    ['node --test test/', null, 'g > a', "node --test '--test-name-pattern=^(g|a)$' test/"],
    ['npm test', 'jest --ci', 'a.js > costs $5', "npm test -- -t 'costs \\$5'"],
    ['pnpm test', 'mocha', 'a.js > adds', 'pnpm test --grep adds'],
    ['cargo test', null, 'cart > tests > adds', 'cargo test -- adds'],
    ['make test', 'pytest', 'a.py > test_a', null],
    ['pytest | tee log', 'pytest', 'a.py > test_a', null],
    ['./check.sh', null, 'adds', null],
  ])('%s', (line, inner, name, narrowed) => {
    expect(narrowCommand(line, [inner ?? line], refs(name))).toBe(narrowed);
  });

  test('any title stays one argument, and matches itself', () => {
    const property = fc.property(fc.stringMatching(/^[a-z '"$`;&|\\.*()[\]]{1,12}$/), (title) => {
      const [words] = simpleCommands(narrowCommand('jest', ['jest'], refs(title)));
      expect(words).toHaveLength(3);
      expect(title).toMatch(new RegExp(words[2]));
    });
    fc.assert(property, { seed: 1 });
  });
});

test('a request from the tests needs no complaint, and takes no reproduction', () => {
  expect(parseIncidentRequest({ fromTests: true })).toEqual({ fromTests: true });
  expect(() => parseIncidentRequest({ fromTests: true, repro: 'x' })).toThrow('leave out --repro');
});

test('a failure survives the cutting of a long output, and a second cut, wherever it stands', () => {
  const passes = (from, count) => Array.from({ length: count }, (_, at) => `ok ${from + at} adds item ${from + at}`);
  const failure = 'not ok 0 rounds halves up\n  expected: 3\n  actual: 2';
  fc.assert(
    fc.property(fc.nat(3000), fc.nat(3000), (before, after) => {
      const output = [...passes(1, before), failure, ...passes(before + 1, after), '# fail 1'].join('\n');
      const cut = (text, limit) => excerptWithFailures(text, ['Cart > rounds halves up'], limit);
      const shown = cut(cut(output, 20_000), 4000);
      expect(shown).toContain(failure);
      expect(shown).toMatch(/# fail 1$/);
      expect(shown.length).toBeLessThan(4100);
    }),
  );
});
