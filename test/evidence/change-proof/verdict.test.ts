import { expect, it, vi } from 'vitest';
import { concludeChange } from '../../../src/evidence/change-proof/conclude-change.ts';
import { judgeTests } from '../../../src/evidence/change-proof/judge-tests.ts';
import { passesOn } from '../../../src/evidence/proof/check-reproduction.ts';
import { checkTestsAfterHang } from '../../../src/evidence/proof/hang-proof.ts';

const red = (...cases) => ({
  run: { outcome: 'exited', exitCode: 1, output: '', durationMs: 1, sandboxed: true },
  results: { cases: cases.map(([name, status]) => ({ name, status })), ran: null },
});

it.each([
  [[], 'No test newly fails.'],
  [[{ rule: 'tests-stopped-early' }], 'The tests stopped early, so some may newly fail.'],
  [[{ rule: 'tests-tell-nothing' }], 'No test suite could check it further.'],
])('says no more of the other tests than was run, given the flags %j', (flags, sentence) => {
  const judged = { onBase: 'fail', failing: ['sums'], unmended: [], missing: null };
  const suite = { tests: { newFailures: [] }, flags };
  const { summary } = concludeChange({ judged, names: ['sums'], suite, hasProduct: true, command: 'make test' });
  expect(summary).toBe(`The change's tests fail without the rest of it, and pass with it. ${sentence}`);
});

it.each([
  ['nothing passes', red(), ['sums']],
  ['they pass, and something else fails', red(['sums', 'passed']), []],
])('judges the tests of a change where the base fails without a name, and with it %s', async (_, head, unmended) => {
  const split = { tree: 'head', testsTree: 'tests', testFiles: [], testHolders: [], rest: [] };
  const workspace = { test: async (tree) => (tree === 'head' ? head : red(['sums', 'failed'])) };
  expect(await judgeTests({ workspace, split, base: red(), head })).toMatchObject({ failing: ['sums'], unmended });
});

it('holds against a fix only the tests that a hanging base passed, and not their namesakes', async () => {
  const before = red(['sums', 'passed'], ['rounds', 'passed']);
  const newFailures = ['sums', 'sums large numbers', 'rounds (now skipped)'];
  const { tests, flags } = await checkTestsAfterHang({ before }, async () => ({ tests: { newFailures }, flags: [] }));
  expect(tests.newFailures).toEqual(['sums', 'rounds (now skipped)']);
  expect(flags).toMatchObject([{ level: 'review', detail: expect.stringContaining('sums large numbers') }]);
});

it.each([
  ['a time-out that may be slowness', 'timed-out', 40_000, 'unfinished', /may only be slow/, 1],
  ['a hang', 'timed-out', 100, 'proven', /1 run without the change and 4 with it/, 4],
  ['a failure in a slow suite', 'exited', 6000, 'proven', /2 runs without the change and 1 with it/, 2],
  ['a failure in a quick suite', 'exited', 100, 'proven', /No test newly fails\.$/, 6],
])('says what %s on the base shows', async (_, outcome, durationMs, expected, summary, runs) => {
  const split = { tree: 'head', testsTree: 'tests', testFiles: [], testHolders: [], rest: [] };
  const head = { ...red(), run: { ...red().run, exitCode: 0, durationMs } };
  const without = { ...red(), run: { ...red().run, outcome, durationMs: 60_000 } };
  const workspace = { test: vi.fn(async (tree) => (tree === 'head' ? head : without)) };
  const judged = await judgeTests({ workspace, split, base: head, head });
  const suite = { tests: { newFailures: [] }, flags: [] };
  const ending = concludeChange({ judged, names: judged.failing, suite, hasProduct: true, command: 'make test' });
  expect(ending).toMatchObject({ outcome: expected, summary: expect.stringMatching(summary) });
  expect(workspace.test).toHaveBeenCalledTimes(runs);
});

it.each([
  ['FAILED (failures=1)', 'Ran 1 test in 0.1s', true],
  ['FAILED (failures=1)', 'Ran 0 tests in 0.0s', false],
  ['? shop [no test files]\nwrong total', '? shop [no test files]', true],
])('after %j on the base, exit 0 with %j is a pass: %s', async (before, output, passes) => {
  const workspace = { reproduce: async () => ({ run: { ...red().run, exitCode: 0, output } }) };
  expect(await passesOn(workspace, 'tree', {}, { ...red().run, output: before })).toBe(passes);
});
