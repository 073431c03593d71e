import type { ChangedTests } from '../../domain/change-proof.ts';
import { type Command, type RunResult, succeeded } from '../../domain/command.ts';
import { isCodePath } from '../../workspace/ecosystems/paths.ts';
import { namesOf } from '../../workspace/ecosystems/suite/results.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { linesOf, textAfter } from '../../workspace/git/parse-diff.ts';
import { overlay } from '../../workspace/git/trees.ts';
import { setPhase } from '../../workspace/progress.ts';
import { hasPasses, regressions, type SuiteRun, without } from '../compare-tests.ts';
import { mayBeSlowness } from '../hangs.ts';
import type { ProofWorkspace } from '../proof/proof-workspace.ts';
import { passesNeeded, STEADY_RUNS } from '../proof/repeats.ts';
import { missingCodeIn, newNames } from './new-code.ts';
import type { SplitChange } from './split-change.ts';

export interface Trial {
  mirror: Mirror;
  workspace: ProofWorkspace;
  split: SplitChange;
  command: Command;
  /** The command on the base as it is; null where the change brings what it runs. */
  base: SuiteRun | null;
  /** The command with the whole change. */
  head: SuiteRun;
}

export interface Judged {
  onBase: NonNullable<ChangedTests['onBase']>;
  /** On the base with the change's tests. */
  before: RunResult;
  failing: string[];
  /** Those that have not passed with the change: they fail, at least now and then, or did not run. */
  unmended: string[];
  /** The line that shows why they cannot load. */
  missing: string | null;
  /** How often they ran without the change and with it, where that is too seldom to rule out luck. */
  fewRuns?: { before: number; after: number };
  /** What they take with the change, where their time-out without it may be mere slowness. */
  slowMs?: number;
}

/** A failure of a run whose output names none. */
export const WHOLE_COMMAND = 'the test command';
/** A suite that takes longer is not repeated as often as a reproduction. */
const QUICK_MS = 5000;
const NO_CODE = ')]} this is no code {[(\n';

const titleOf = (name: string): string => name.split(/ > |::/).at(-1) ?? name;

/** What fails in `run`, by name if it tells. */
export function failuresIn({ run, results }: SuiteRun): string[] {
  const named = namesOf(results, 'failed');
  return named.length > 0 || succeeded(run) ? named : [WHOLE_COMMAND];
}

/** Whether the lines that the change adds to its tests spell out this test's title. */
export function isWrittenBy({ testFiles, testHolders }: SplitChange, name: string): boolean {
  const lines = [...testFiles, ...testHolders].flatMap((file) => linesOf(file, 'added'));
  return name
    .split(/ > |::/)
    .slice(-2)
    .some((part) => lines.some(({ text }) => hasWhole(text, part)));
}

function hasWhole(text: string, title: string): boolean {
  const at = text.indexOf(title);
  return at >= 0 && !/\w/.test(text.charAt(at - 1) + text.charAt(at + title.length));
}

/** The failures that the change's tests bring. A test that the base fails already is not the change's. */
function brought({ base, head, split }: Trial, run: SuiteRun): string[] {
  const all = failuresIn(run);
  const fresh = without(all, base ? failuresIn(base) : []);
  const mended = without(all, failuresIn(head)).filter((name) => !fresh.includes(name) && isWrittenBy(split, name));
  if (fresh.length + mended.length > 0) return [...fresh, ...mended];
  // A crash in a suite that is red anyway names no new failure, and only cuts the run short.
  const crashes = base && !succeeded(run.run) && regressions(base, run).length > regressions(base, head).length;
  return crashes ? [WHOLE_COMMAND] : [];
}

/** Whether the command reads the changed tests at all, as it shows by failing once they are spoilt. */
async function reachesTests({ mirror, workspace, split, command, head }: Trial): Promise<boolean> {
  const files = split.testFiles.filter(({ status }) => status !== 'deleted');
  if (split.testHolders.length > 0 || !files.some(({ path }) => isCodePath(path))) return true;
  const spoilt = await overlay(
    mirror,
    split.tree,
    files.map(({ path }) => ({ path, content: NO_CODE })),
  );
  return regressions(head, await workspace.test(spoilt, command)).length > 0;
}

/** A failure may bear the name of a file or an assertion, which no pass does; but a test that the source names must pass. */
function notPassed({ split, base }: Trial, failing: string[], after: SuiteRun): string[] {
  const { results } = after;
  const bad = new Set([...without(failuresIn(after), base ? failuresIn(base) : []), ...namesOf(results, 'skipped')]);
  if (bad.has(WHOLE_COMMAND)) return failing;
  const [passed, failed] = [namesOf(results, 'passed'), failuresIn(after)];
  // That the base fails without a name too does not make a pass of a run in which nothing passed.
  if (failed.includes(WHOLE_COMMAND) && !hasPasses(after)) return failing;
  const sources = split.testFiles.map((file) => textAfter(file));
  const isGone = (name: string): boolean =>
    passed.length > 0 &&
    !passed.some((other) => other === name || name.startsWith(`${other} > `) || other.startsWith(`${name} > `)) &&
    sources.some((source) => hasWhole(source, titleOf(name)));
  return failing.filter((name) => bad.has(name) || (failed.includes(name) && isWrittenBy(split, name)) || isGone(name));
}

/** Runs the change's tests without the rest of it, and sees whether those that fail there pass with it. */
export async function judgeTests(trial: Trial): Promise<Judged> {
  const { workspace, split, command, head } = trial;
  setPhase("Proof: the change's tests without the rest of it");
  const first = await workspace.test(split.testsTree, command);
  const judged = { before: first.run, unmended: [], missing: null };
  let failing = brought(trial, first);
  if (failing.length === 0) {
    const inNewFile = split.testHolders.find(({ status }) => status === 'added');
    if (inNewFile) return { ...judged, failing, onBase: 'cannot-load', missing: `the base has no ${inNewFile.path}` };
    if (!(await reachesTests(trial))) return { ...judged, failing, onBase: 'not-run' };
    // Without names, a command that fails on the base anyway shows no more than that the change makes it pass.
    failing = without(failuresIn(first), failuresIn(head)).filter((name) => name === WHOLE_COMMAND);
    if (failing.length === 0) return { ...judged, failing, onBase: 'pass' };
  }

  const missing = missingCodeIn(first.run, head.run, newNames(split.rest));
  const onBase = missing ? 'cannot-load' : 'fail';
  let unmended = notPassed(trial, failing, head);
  if (unmended.length > 0) return { ...judged, onBase, failing, unmended, missing };

  if (first.run.outcome === 'timed-out' && mayBeSlowness(first.run.durationMs, head.run.durationMs))
    return { ...judged, onBase, failing, missing, slowMs: head.run.durationMs };

  const isQuick = head.run.durationMs < QUICK_MS;
  const isSettled = missing !== null || first.run.outcome !== 'exited';
  const repeats = isQuick ? STEADY_RUNS : 2;
  const failures = isSettled ? 1 : repeats;
  for (let runs = 1; runs < failures && failing.length > 0; runs++) {
    const run = await workspace.test(split.testsTree, command);
    const again = [...failuresIn(run), ...brought(trial, run)];
    failing = failing.filter((name) => again.includes(name));
  }
  if (failing.length === 0) return { ...judged, failing, onBase: 'pass' };
  setPhase("Proof: the change's tests with it, again");
  const passes = isQuick ? (passesNeeded(STEADY_RUNS, STEADY_RUNS) ?? 1) : 1;
  for (let runs = 1; runs < passes && unmended.length === 0; runs++) {
    unmended = notPassed(trial, failing, await workspace.test(split.tree, command));
  }
  const isFew = !isQuick || first.run.outcome !== 'exited';
  return {
    ...judged,
    onBase,
    failing,
    unmended,
    missing,
    ...(isFew && { fewRuns: { before: failures, after: passes } }),
  };
}
