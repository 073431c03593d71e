import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hangLimit, isHang, mayBeSlowness } from '../../../src/evidence/hangs.ts';
import { howLoosened } from '../../../src/evidence/proof/kept-assertions.ts';
import { needsAnotherRun, passesNeeded } from '../../../src/evidence/proof/repeats.ts';

const JS = `const assert = require('assert');
test('total', async () => {
  const tolerance = 5;
  let got = draw(Math.random());
  await sleep(10);
  assert.ok(
    got < tolerance,
  );
});
`;
const GO = 'func TestA(t *testing.T) {\n\tgot := Draw(now())\n\tif got != 4 {\n\t\tt.Errorf("bad")\n\t}\n}\n';
const PY = 'def test_a():\n    got = draw()\n    assert got == 4\n';

test.each([
  [JS, 'Math.random()', '0.5', null],
  [JS, 'sleep(10)', 'sleep(50)', null],
  [JS, 'await sleep(10);', 'while (!ready()) await sleep(10);', null],
  [JS, '(\n    got < tolerance,\n  )', '(await got < tolerance)', null],
  [JS, 'got < tolerance', 'got <= tolerance', /changes or wraps/],
  [JS, 'tolerance = 5', 'tolerance = 500', /changes a number/],
  [JS, "test('", "test.skip('", /skips/],
  [JS, "'total', ", "'total', { retry: 3 }, ", /retries/],
  [JS, 'await sleep(10);', 'while (got > 4) got = draw(Math.random());', /repeats a step/],
  [JS, 'await sleep(10);', 'if (got > 4) return;', /can leave/],
  [JS, '  assert.ok(', '  if (got < 5) assert.ok(', /changes or wraps/],
  [GO, 'now()', 'fixed', null],
  [GO, 'got != 4', 'got > 9', /changes or wraps/],
  [PY, '    got', '    random.seed(1)\n    got', null],
  [PY, 'def ', '@pytest.mark.flaky(reruns=3)\ndef ', /retries/],
  [PY, '    assert got == 4', '    try:\n        assert got == 4\n    except AssertionError:\n        pass', /catches/],
  [PY, '    assert', '    if got:\n        assert', /wraps/],
  [PY, '    assert', '    # assert', /removes/],
])('judges edit %# of a flaky test', (before, from, to, expected) => {
  const how = howLoosened(before === PY ? 'test_a.py' : 'a.test.js', before, before.replace(from, to));
  expect(how).toEqual(expected && expect.stringMatching(expected));
});

test('an unmended test gets through the passes that are asked of it less than once in 100', () => {
  const record = fc
    .integer({ min: 10, max: 60 })
    .chain((runs) => fc.tuple(fc.integer({ min: 1, max: runs - 1 }), fc.constant(runs)));
  fc.assert(
    fc.property(record, ([failures, runs]) => {
      const passes = passesNeeded(failures, runs);
      if (passes === null) return failures < 5;
      return (1 - failures / runs) ** passes < 0.01 && passes >= (passesNeeded(failures + 1, runs) ?? 0);
    }),
    { seed: 1 },
  );
});

test('a suspected flake is run until it has both passed and failed, within a limit', () => {
  fc.assert(
    fc.property(fc.array(fc.boolean(), { minLength: 61, maxLength: 61 }), (fails) => {
      let [failures, runs] = [Number(fails[0]), 1];
      while (needsAnotherRun(failures, runs, true)) failures += Number(fails[runs++]);
      return runs >= 10 && runs <= 60 && (runs === 60 || passesNeeded(failures, runs) !== null);
    }),
    { seed: 1 },
  );
  expect([needsAnotherRun(0, 30, true), needsAnotherRun(3, 3, true), needsAnotherRun(3, 3, false)]).toEqual([
    true,
    true,
    false,
  ]);
});

test('a shortened wait is never so short that slowness could explain it', () => {
  fc.assert(
    fc.property(fc.nat(1e6), fc.nat(1e7), (passingMs, ceilingMs) => {
      const limit = hangLimit(passingMs, ceilingMs);
      return limit === ceilingMs || (limit < ceilingMs && !mayBeSlowness(limit, passingMs));
    }),
    { seed: 1 },
  );
});

test.each([
  [124, '', true],
  [134, 'FATAL ERROR: Reached heap limit Allocation failed - JavaScript heap out of memory', true],
  [1, 'Error: Timeout of 2000ms exceeded. For async tests', true],
  [1, 'E       Failed: Timeout >1.0s', true],
  [1, 'panic: test timed out after 2s', true],
  [2, 'fatal error: all goroutines are asleep - deadlock!', true],
  [0, 'Test timed out in 5ms, as it should', false],
  [1, 'AssertionError: timeout is 5', false],
])('exit code %i with "%s" is a hang: %s', (exitCode, output, expected) => {
  expect(isHang({ outcome: 'exited', exitCode, output })).toBe(expected);
});
