import { truncate } from '../../domain/text.ts';
import { isCut } from '../../text/long-output.ts';
import { countPassed, countRun, namesOf } from '../../workspace/ecosystems/suite/results.ts';
import { parseTestOutput, saysStopped } from '../../workspace/ecosystems/test-output.ts';

/** What a failing run says of its tests. */
export interface NamedTests {
  failed: string[];
  passed: string[];
  skipped: string[];
  ran: number;
  /** It ran to its end, and counts more passes than it names. */
  passesUnnamed: boolean;
}

const NAME_LIMIT = 200;
const MOST_NAMES = 1000;

/** Undefined unless the output names every failure, and each is a test that was loaded. */
export function namedTestsIn(output: string): NamedTests | undefined {
  if (isCut(output)) return undefined;
  const results = parseTestOutput(output);
  const { cases, stopped } = results;
  const failed = namesOf(results, 'failed');
  if (failed.length === 0 || cases.length > MOST_NAMES || stopped || cases.some(({ unloaded }) => unloaded)) {
    return undefined;
  }
  // A group fails with any of its tests, so it does not tell one failure from another.
  const isGroup = (name: string): boolean =>
    failed.some((other) => other.startsWith(`${name}/`) || other.startsWith(`${name} > `));
  const kept = (names: string[]): string[] => names.map((name) => truncate(name, NAME_LIMIT));
  const passed = namesOf(results, 'passed');
  return {
    failed: kept(failed.filter((name) => !isGroup(name))),
    passed: kept(passed),
    skipped: kept(namesOf(results, 'skipped')),
    ran: countRun(results),
    passesUnnamed: countPassed(results) > passed.length && !saysStopped(output),
  };
}
