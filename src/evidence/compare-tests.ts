import { type RunResult, succeeded } from '../domain/command.ts';
import { plural } from '../domain/text.ts';
import { namesOf, type TestResults } from '../workspace/ecosystems/suite/results.ts';

export interface SuiteRun {
  run: RunResult;
  results: TestResults;
}

/** `names` less one for each occurrence in `others`. */
export function without(names: string[], others: string[]): string[] {
  const counts = new Map<string, number>();
  for (const name of others) counts.set(name, (counts.get(name) ?? 0) + 1);
  return names.filter((name) => {
    const left = counts.get(name) ?? 0;
    counts.set(name, left - 1);
    return left <= 0;
  });
}

export function namesTests({ results }: SuiteRun): boolean {
  return results.cases.length > 0 || (results.ran ?? 0) > 0;
}

/** Whether a run has anything to lose: it is green, or some of its tests pass and its failures have names. */
export function canProtect({ run, results }: SuiteRun): boolean {
  if (succeeded(run)) return true;
  const failed = namesOf(results, 'failed').length;
  const somePass = namesOf(results, 'passed').length > 0 || (results.ran ?? 0) > failed;
  return run.outcome === 'exited' && somePass && failed > 0;
}

/** Pairs each missing test with a new one of the same group or title, and returns those left over. */
function notRenamed(missing: string[], newcomers: string[]): string[] {
  const group = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf(' > ')));
  const title = (name: string): string => name.slice(group(name).length);
  const free = [...newcomers];
  return missing.filter((name) => {
    const index = free.findIndex((other) => group(other) === group(name) || title(other) === title(name));
    if (index >= 0) free.splice(index, 1);
    return index < 0;
  });
}

function lostTests(before: TestResults, after: TestResults, newlyFailed: string[]): string[] {
  const passedAfter = namesOf(after, 'passed');
  const gone = without(namesOf(before, 'passed'), [...passedAfter, ...newlyFailed]);
  const missing = without(gone, namesOf(after, 'skipped'));
  const newcomers = without(passedAfter, [...namesOf(before, 'passed'), ...namesOf(before, 'failed')]);
  // Go names a package only while none of its tests is named.
  const vanished = notRenamed(missing, newcomers).filter(
    (name) => !newlyFailed.some((n) => n.startsWith(`${name} > `)),
  );
  const lost = [
    ...without(gone, missing).map((name) => `${name} (now skipped)`),
    ...vanished.map((name) => `${name} (no longer runs)`),
  ];
  const fewer = (before.ran ?? 0) - (after.ran ?? 0);
  return lost.length === 0 && fewer > 0 ? [`${plural(fewer, 'test')} fewer than on the base`] : lost;
}

/** What is worse in `after`: tests that newly fail or no longer run, or else the command's own ending. */
export function regressions(before: SuiteRun, after: SuiteRun): string[] {
  if (after.run.outcome === 'timed-out') return ['the test command (timed out)'];
  const failed = without(namesOf(after.results, 'failed'), namesOf(before.results, 'failed'));
  const named = [...new Set([...failed, ...lostTests(before.results, after.results, failed)])];
  if (named.length > 0 || succeeded(after.run)) return named;
  const wasExplained = succeeded(before.run) || (canProtect(before) && namesOf(after.results, 'failed').length === 0);
  return wasExplained ? [`the test command (exit code ${after.run.exitCode})`] : [];
}

/** Tells failures from flakes, given the regressions of two runs. Two bad runs are never written off as luck. */
export function confirmed(first: string[], second: string[]): { newFailures: string[]; flaky: string[] } {
  const again = new Set(second);
  const both = first.filter((name) => again.has(name));
  const newFailures = both.length === 0 && second.length > 0 ? first : both;
  return { newFailures, flaky: without([...new Set([...first, ...second])], newFailures) };
}
