import { expect, test } from 'vitest';
import { UsageError } from '../../src/domain/errors.ts';
import { sumUpChecks } from '../../src/integrations/forge/feedback.ts';
import { resultInProof } from '../../src/review/proof/review-proof.ts';
import { setReviewStatus } from '../../src/review/report/proof-status.ts';

const TEST = { kind: 'test', name: 'make test', line: 'make test', source: 'Makefile' };
const BUILD = { ...TEST, kind: 'build', name: 'make', line: 'make' };
const exit = (exitCode) => ({ outcome: 'exited', exitCode, output: '' });

test.each([
  [1, 0, {}, [], 'passed'],
  [0, 1, {}, [BUILD], 'failed'],
  [1, 1, { newFailures: ['new'] }, [], 'failed'],
  [1, 1, { alreadyFailing: ['old'] }, [], 'pre-existing'],
  [1, 1, { alreadyFailing: ['old'] }, [BUILD], undefined],
  [1, 1, {}, [], undefined],
  [0, 0, { command: { line: 'make other' } }, [], undefined],
])(
  "a check takes the proof's runs, which exit %i and %i with %j beside %j, as %s",
  (from, to, more, others, status) => {
    const tests = {
      command: { line: TEST.line },
      before: exit(from),
      after: exit(to),
      newFailures: [],
      alreadyFailing: [],
    };
    expect(resultInProof(TEST, [...others, TEST], { tests: { ...tests, ...more } })?.status).toBe(status);
  },
);

test.each([
  ['proven', 'reviewed', ['success']],
  ['failed', 'reviewed', ['failure']],
  ['breaks-tests', 'reviewed', ['failure']],
  ['unproven', 'reviewed', []],
  ['proven', 'newer', []],
  ['proven', 'refused', ['Could not set the status warroom/proof. Forbidden']],
])('a review whose proof is %s, on the %s commit, leaves %j', async (outcome, commit, expected) => {
  const left = [];
  const forge = {
    readPull: async () => ({ head: commit === 'newer' ? 'b' : 'a' }),
    ensureStatus: async (_, { state }) => {
      if (commit === 'refused') throw new UsageError('Forbidden');
      left.push(state);
    },
  };
  const store = { events: { add: async (_, { text }) => left.push(text) } };
  const view = { review: { scope: { head: 'a', pull: { number: 1 } } }, proof: { outcome, flags: [], summary: '' } };
  await setReviewStatus({ store }, forge, view, 'url');
  expect(left).toEqual(expected);
});

test("the proof's status is not taken for the project's CI", () => {
  expect(sumUpChecks([{ name: 'warroom/proof', result: 'passed', detail: '' }]).checks).toBe('none');
});
