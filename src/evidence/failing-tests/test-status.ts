import type { TestRef } from '../../domain/failing-tests.ts';
import { countPassed, namesOf, type TestResults } from '../../workspace/ecosystems/suite/results.ts';

/** The cases of a test differ from commit to commit, so they count as that test: `adds[1-2]` as `adds`. */
export function withoutParameters(name: string): string {
  return name.replace(/(?<=\w)\[.*\]$/s, '');
}

/** Each failing test once, and without its subtests. */
export function failingTests({ cases }: TestResults): TestRef[] {
  const failed = new Map<string, TestRef>();
  for (const { name: whole, status, unloaded } of cases) {
    const name = withoutParameters(whole);
    if (status === 'failed') failed.set(name, { name, ...(unloaded && { unloaded }) });
  }
  const isSubtest = (name: string): boolean =>
    [...name.matchAll(/\//g)].some(({ index }) => index > name.lastIndexOf(' > ') && failed.has(name.slice(0, index)));
  return [...failed.values()].filter(({ name }) => !(name.includes(' > ') && isSubtest(name)));
}

export type TestStatus = 'passed' | 'failed' | 'not-run';

/** Returns what a run says of each test. One that was skipped, or is not there, has not passed. */
export function statusIn(results: TestResults): (test: TestRef) => TestStatus {
  const named = (status: 'passed' | 'failed' | 'skipped'): Set<string> =>
    new Set(namesOf(results, status).map(withoutParameters));
  const [passed, failed, skipped] = [named('passed'), named('failed'), named('skipped')];
  const somePassed = countPassed(results) > 0;
  const ranAll = !results.stopped && !results.cases.some(({ unloaded }) => unloaded);
  // Many runners name only their failures.
  const unnamedPassed = ranAll && countPassed(results) > namesOf(results, 'passed').length;
  return ({ name, unloaded }) => {
    if (failed.has(name)) return 'failed';
    if (passed.has(name) || (unloaded && somePassed)) return 'passed';
    return unnamedPassed && !skipped.has(name) ? 'passed' : 'not-run';
  };
}
