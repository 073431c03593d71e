import { expect, test } from 'vitest';
import { resultInProof } from '../../src/review/proof/review-proof.ts';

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
