import { type Cause, type TestRef, titleOfTest } from '../../domain/failing-tests.ts';
import type { Failure } from '../failure.ts';

export interface FailedTest {
  test: TestRef;
  failure: Failure;
  /** It lacks a service, a tool or the like, so the code may be sound. */
  lacksSomething: boolean;
}

/** An error is the same wherever it escapes. A wrong value says nothing of its source, but its test's file does. */
function causeKey({ test, failure }: FailedTest): string {
  if (failure.broke || failure.kind === 'crash') return `error ${failure.signature}`;
  const groups = test.name.split(' > ').slice(0, -1);
  const file = groups.findIndex((group) => /\.\w+$/.test(group));
  return `value ${groups.slice(0, Math.max(file, 0) + 1).join(' > ')}`;
}

/**
 * Groups failures by cause, whatever their order. First come those that CI saw too (`titlesInCi`), then those that
 * lack nothing, then the largest.
 */
export function groupByCause(failed: FailedTest[], titlesInCi: string[] = []): Cause[] {
  const sorted = failed.toSorted((a, b) => (a.test.name < b.test.name ? -1 : 1));
  const groups = new Map<string, FailedTest[]>();
  for (const one of sorted) groups.set(causeKey(one), [...(groups.get(causeKey(one)) ?? []), one]);
  const inCi = (group: FailedTest[]): number =>
    Number(group.some(({ test }) => titlesInCi.includes(titleOfTest(test.name))));
  const lacks = (group: FailedTest[]): number => Number(group.every(({ lacksSomething }) => lacksSomething));
  return [...groups.values()]
    .sort((a, b) => inCi(b) - inCi(a) || lacks(a) - lacks(b) || b.length - a.length)
    .map((group) => ({
      tests: group.map(({ test }) => test),
      line: group[0]?.failure.broke?.line ?? group[0]?.failure.line ?? '',
    }));
}
