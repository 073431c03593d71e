import { type RunResult, succeeded } from '../domain/command.ts';
import type { TestCounts } from '../domain/proof.ts';
import { plural } from '../domain/text.ts';
import { countOf, countPassed, countRun, namesOf, type TestResults } from '../workspace/ecosystems/suite/results.ts';
import type { Step } from './suite/read-results.ts';

export interface SuiteRun {
  run: RunResult;
  results: TestResults;
  /** What the output names, where `results` come from a report. */
  printed?: TestResults;
  /** The commands of the chains that were run on after a failure. */
  steps?: Step[];
  /** The test files that the run did not open, and those of them that a failure may have kept it from. */
  unopened?: string[];
  unreached?: string[];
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

export function countsOf(suite: SuiteRun): TestCounts {
  const { results, printed } = suite;
  const named = printed ? 'report' : 'text';
  return {
    passed: countPassed(results),
    failed: countOf(results, 'failed'),
    skipped: countOf(results, 'skipped'),
    source: namesTests(suite) ? named : 'exit-code',
  };
}

/** Whether anything passes that a later run could be seen to lose. */
export function hasPasses({ run, results, steps = [] }: SuiteRun): boolean {
  return succeeded(run) || countPassed(results) > 0 || steps.some(({ passed, isTest }) => passed && isTest);
}

/** Whether a run has anything to lose: it is green, or some of its tests pass and its failures have names. */
export function canProtect({ run, results, steps = [] }: SuiteRun): boolean {
  const tests = steps.filter(({ isTest }) => isTest);
  if (succeeded(run) || (tests.length > 0 && tests.every(({ passed }) => passed) && steps.length > tests.length))
    return true;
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
  // Where the totals tell of more passes than have names, a missing name is no missing test.
  const namesAll = passedAfter.length >= countPassed(after);
  const missing = without(gone, namesOf(after, 'skipped'));
  const newcomers = without(passedAfter, [...namesOf(before, 'passed'), ...namesOf(before, 'failed')]);
  // Go names a package only while none of its tests is named.
  const vanished = notRenamed(namesAll ? missing : [], newcomers).filter(
    (name) => !newlyFailed.some((n) => n.startsWith(`${name} > `)),
  );
  const lost = [
    ...without(gone, missing).map((name) => `${name} (now skipped)`),
    ...vanished.map((name) => `${name} (no longer runs)`),
  ];
  const fewer = (before.ran ?? 0) - countRun(after);
  return lost.length === 0 && fewer > 0 ? [`${plural(fewer, 'test')} fewer than on the base`] : lost;
}

/** A report and a text may spell a test's name differently. */
export function comparable(before: SuiteRun, after: SuiteRun): [TestResults, TestResults] {
  if (Boolean(before.printed) === Boolean(after.printed)) return [before.results, after.results];
  const [was, is] = [before.printed ?? before.results, after.printed ?? after.results];
  return countRun(was) > 0 ? [was, is] : [before.results, after.results];
}

function brokenSteps({ steps: before = [] }: SuiteRun, { steps: after = [] }: SuiteRun): string[] {
  const passing = (steps: Step[]): string[] =>
    steps.filter(({ passed, isTest }) => passed && isTest).map(({ name }) => name);
  return without(passing(before), passing(after));
}

/** What is worse in `after`: tests that newly fail or no longer run, or else the command's own ending. */
export function regressions(before: SuiteRun, after: SuiteRun): string[] {
  if (after.run.outcome === 'timed-out') return ['the test command (timed out)'];
  const [was, is] = comparable(before, after);
  const failed = without(namesOf(is, 'failed'), namesOf(was, 'failed'));
  const named = [...new Set([...failed, ...lostTests(was, is, failed)])];
  const more = countOf(is, 'failed') - countOf(was, 'failed');
  if (named.length === 0 && more > 0) named.push(`${plural(more, 'failing test')} more than on the base`);
  if (named.length === 0) named.push(...brokenSteps(before, after));
  if (named.length > 0 || succeeded(after.run)) return named;
  const wasExplained =
    succeeded(before.run) || (canProtect(before) && countOf(was, 'failed') > 0 && countOf(is, 'failed') === 0);
  return wasExplained ? [`the test command (exit code ${after.run.exitCode})`] : [];
}

/** Tells failures from flakes, given the regressions of two runs. Two bad runs are never written off as luck. */
export function confirmed(first: string[], second: string[]): { newFailures: string[]; flaky: string[] } {
  const again = new Set(second);
  const both = first.filter((name) => again.has(name));
  const newFailures = both.length === 0 && second.length > 0 ? first : both;
  return { newFailures, flaky: without([...new Set([...first, ...second])], newFailures) };
}
