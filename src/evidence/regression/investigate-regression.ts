import type { Memo, Probe, RegressionReport } from '../../domain/evidence.ts';
import {
  describeReproduction,
  frozenFiles,
  frozenPaths,
  type Reproduction,
  textOf,
} from '../../domain/reproduction.ts';
import { firstLine, plural, shortSha } from '../../domain/text.ts';
import { digest } from '../../text/digest.ts';
import { isCheckPath } from '../../workspace/ecosystems/paths.ts';
import { GitError } from '../../workspace/git/git.ts';
import { setPhase } from '../../workspace/progress.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { type RemakeRequest, remakeLocks } from '../dependencies/remake-locks.ts';
import type { EnvironmentFault } from '../faults/environment-fault.ts';
import { speaksOfFlakiness } from '../flakiness.ts';
import { type Check, committedChecks } from '../reproduction-files/committed.ts';
import type { FailingRun } from '../traces/failing-run.ts';
import { type Baseline, type Failed, type Measurement, measure, STEADY_RUNS } from './baseline.ts';
import { type Blame, blame, parentOf } from './blame.ts';
import { BrokenTests } from './broken-tests.ts';
import type { Leads } from './clues.ts';
import { exposingTests } from './exposing-tests.ts';
import { firstBad } from './first-bad.ts';
import { Groundwork } from './groundwork.ts';
import { confirmHang, neverEnded, type TooSlow, timeAPass } from './hang-search.ts';
import { type Lanes, lanesFor, repeatsSideBySide } from './lanes.ts';
import { Prober } from './prober.ts';
import { OutOfTime, Runner } from './runner.ts';
import type { FoundCulprit, RegressionSearch, SearchProgress } from './search.ts';
import { type StartingPoint, startingPoint } from './starting-point.ts';
import { onlyBeganToNeed, passingDespite } from './suspected-fault.ts';
import { isHanging } from './symptom.ts';
import { type Limits, Trials } from './trials.ts';
import { bugTerms } from './wording.ts';

export interface RegressionRequest {
  base: string;
  /** A revision that is said not to have the bug. It is checked, not trusted. */
  good: string | null;
  reproduction: Reproduction;
  complaint: string;
  /** Paths at the base, likeliest first. */
  suspects: string[];
  timeLimitMs: number;
}

export interface RegressionContext {
  memo: Memo;
  /** Hears what the first failing run on the base read and printed. */
  failedOnBase?(run: FailingRun): void;
  /** Gets a line at each milestone. */
  report(text: string): void;
  signal?: AbortSignal;
  /** Ends the search with a report of what is known by then. Its reason is a sentence for that report. */
  stop?: AbortSignal;
  /** Full ids of the commits that doctors suspect so far. They are tried before any other. */
  namedCommits?(): Promise<string[]>;
  /** Hears of the culprit before its reversal is looked for. */
  foundCulprit?(report: RegressionReport): Promise<void>;
  /** Hears of a culprit as soon as it is named, at the cost of no run, and again if that has to be taken back. */
  namedCulprit?(report: RegressionReport): Promise<void>;
  /** Hears what is known by then, if the search is about to throw. */
  interrupted?(report: RegressionReport): Promise<void>;
}

type Finding = Blame | TooSlow | Exclude<Measurement, Baseline> | Exclude<StartingPoint, { outcome: 'found' }>;

interface Investigation {
  workspaces: WorkspaceFactory;
  request: RegressionRequest;
  context: RegressionContext;
  runner: Runner;
  trials: Trials;
  groundwork: Groundwork;
  lanes: Lanes;
  progress: SearchProgress;
}

/** The most of the time limit that one run may take, so that a hang leaves time for the rest. */
const RUN_SHARE = 1 / 8;

function ceilingFor({ workspaces, request }: Investigation): Limits {
  const commandMs = workspaces.project.commandMinutes * 60_000;
  return {
    setUpMs: Math.min(commandMs, request.timeLimitMs / 2),
    runMs: Math.min(commandMs, Math.ceil(request.timeLimitMs * RUN_SHARE)),
  };
}

function leadsOf({ reproduction, complaint, suspects }: RegressionRequest, loaded: string[]): Leads {
  const script = [describeReproduction(reproduction), ...frozenFiles(reproduction).map(textOf)];
  return { suspects, loaded, terms: bugTerms(complaint, script.join('\n')) };
}

/** While the base is repeated, git is asked for the clues, and a second workspace takes every other run that is due. */
async function workAhead(
  investigation: Investigation,
  attempt: number,
  first: Failed,
  limits: Limits,
): Promise<unknown> {
  const { request, groundwork, lanes, trials } = investigation;
  groundwork.prepare(request.good, leadsOf(request, first.loaded));
  if (attempt % 2 === 0 || !repeatsSideBySide(lanes, first.took)) return;
  if (attempt + 1 < STEADY_RUNS) {
    return trials.run({ commit: request.base, attempt: attempt + 1, limits: ceilingFor(investigation) });
  }
  const good = request.good && (await groundwork.given(request.good)).shared;
  return good && trials.run({ commit: good, attempt: 0, limits });
}

async function openSearch(investigation: Investigation, baseline: Baseline): Promise<RegressionSearch> {
  const { workspaces, request, context, trials, groundwork, progress } = investigation;
  const history = await groundwork.history();
  const lanes = { ...investigation.lanes, compiled: investigation.lanes.compiled || trials.setUpBuilds };
  return {
    ...history,
    mirror: workspaces.mirror,
    memo: context.memo,
    groundwork,
    lanes,
    timeLimitMs: request.timeLimitMs,
    trials,
    prober: new Prober({
      trials,
      graph: history.graph,
      baseline,
      lanes,
      log: progress.probes,
      namedCommits: context.namedCommits,
    }),
    leads: leadsOf(request, baseline.loaded),
    progress,
    report: (text) => context.report(text),
  };
}

/** The passing commit that is nearest to the candidates. */
function lastGood(search: RegressionSearch, good: number, candidates: number[]): string {
  const parent = parentOf(search, Math.max(...candidates)) ?? good;
  return search.graph.sha(search.prober.verdicts.get(parent)?.outcome === 'good' ? parent : good);
}

/** A few runs on the base can miss flakiness. The one pass that the answer rests on is therefore run again. */
async function passedByLuck({ prober }: RegressionSearch, witness: string): Promise<boolean> {
  setPhase('Confirming the culprit: its parent has to pass twice more');
  return (await prober.confirm(witness)).outcome === 'bad';
}

function startOver(investigation: Investigation, doubted: boolean, checks: Check[]): Promise<Finding> {
  investigation.progress.probes.clear();
  investigation.progress.remarks.clear();
  return findCulprit(investigation, doubted, checks);
}

/** `checks` are the tests of which each commit still runs its own version. */
async function findCulprit(investigation: Investigation, doubted: boolean, checks: Check[]): Promise<Finding> {
  const { workspaces, request, context, runner, trials, progress } = investigation;
  const ceiling = ceilingFor(investigation);
  let suspected: { fault: EnvironmentFault; good: string } | undefined;
  const isBug = async (fault: EnvironmentFault): Promise<boolean> => {
    const good = await passingDespite(fault, { mirror: workspaces.mirror, trials, limits: ceiling }, request);
    if (good) suspected = { fault, good };
    return good !== null;
  };
  const baseline = await measure(trials, request.base, ceiling, doubted, {
    isBug,
    timeAPass: () => timeAPass({ mirror: workspaces.mirror, trials }, request, ceiling),
    saidFlaky: speaksOfFlakiness(request.complaint),
    failed: context.failedOnBase,
    meanwhile: (...now) => workAhead(investigation, ...now),
  });
  if (baseline.outcome !== 'reproduces') return baseline;
  const rate = `failed ${baseline.failures} of ${plural(baseline.runs, 'run')} on the base`;
  context.report(`The reproduction ${rate}: ${baseline.symptom.line}`);
  if (baseline.repeats > 1) {
    progress.remarks.add(`The reproduction is flaky: it ${rate}, so good means ${baseline.repeats} passes in a row.`);
  }

  progress.hangs = isHanging(baseline.symptom);
  const search = await openSearch(investigation, baseline);
  const start = await startingPoint(search, request.good ?? suspected?.good ?? null);
  if (start.outcome === 'never-worked' && baseline.symptom.kind === 'timed-out') return neverEnded(ceiling);
  if (start.outcome !== 'found') return start;
  const candidates = await firstBad(search, start.good, start.passed);
  const good = lastGood(search, start.passed, candidates);
  if (baseline.repeats === 1 && (await passedByLuck(search, good))) return startOver(investigation, true, checks);
  if (baseline.repeats === 1 && progress.hangs && candidates.length === 1) {
    const confirmed = await confirmHang(search, { culprit: search.graph.sha(candidates[0] ?? 0), good }, ceiling);
    if (typeof confirmed === 'object') return confirmed;
    if (confirmed === 'passes') {
      trials.doubtTimeOuts();
      return startOver(investigation, true, checks);
    }
  }
  const carried = checks.map(({ file }) => file);
  // A script that only its text marks as a check may yet be the product.
  const frozen = [...frozenFiles(request.reproduction), ...carried.filter(({ path }) => isCheckPath(path))];
  const tests = new BrokenTests(workspaces, runner, search.graph.sha(0), progress.hangs);
  const exposedBy = async (found: Blame): Promise<Check[] | null> =>
    trials.carriesEverywhere ? null : exposingTests(search, found, checks, frozenFiles(request.reproduction));
  const tell = async (found: FoundCulprit): Promise<void> => {
    // In these cases only a reversal can show that it is the culprit.
    if (suspected || (context.foundCulprit && (await exposedBy(found)))) return;
    progress.culprit = found;
    await (context.foundCulprit ?? context.namedCulprit)?.(reportOf(found, investigation));
  };
  const remake = (wanted: RemakeRequest) =>
    runner.onceApart(
      `locks:${wanted.tree}:${digest(JSON.stringify([wanted.locks.map(({ path }) => path), wanted.updates]))}`,
      (workspace, signal) => remakeLocks(workspace, wanted, signal),
    );
  const means = { remake, frozen: frozenPaths(frozen), brokenTests: (tree: string) => tests.count(tree) };
  const found = await blame(search, start.passed, candidates, means, tell);
  if (found.outcome === 'culprit' && found.revert) found.revert = await tests.describe(found.revert);
  const exposing = await exposedBy(found);
  if (!exposing) {
    return (suspected && (await onlyBeganToNeed(workspaces.mirror, suspected.fault, found))) ?? found;
  }
  const summary =
    "That commit only brought the test that shows the bug; searching again, with today's test throughout.";
  context.report(summary);
  progress.culprit = undefined;
  await context.namedCulprit?.(reportOf({ outcome: 'unfinished', summary }, investigation));
  trials.carry(exposing, true);
  const again = await startOver(investigation, doubted, []);
  // Where a failing test is the whole complaint, the test may be what is wrong.
  if (again.outcome === 'never-worked' && found.outcome === 'culprit' && 'tests' in request.reproduction) {
    const { sha, author } = found.culprit;
    return { ...again, summary: `The failing test came with ${shortSha(sha)}, by ${author}. ${again.summary}` };
  }
  return again;
}

function describeTimeOut({ probes }: SearchProgress): string {
  const last = (outcome: Probe['outcome']): Probe | undefined =>
    [...probes.values()].findLast((probe) => probe.outcome === outcome);
  const [good, bad] = [last('good'), last('bad')];
  const state =
    good && bad ? `it passes on ${shortSha(good.commit)} and fails on ${shortSha(bad.commit)}` : 'it passed on none';
  return `Time ran out with the reproduction tried on ${plural(probes.size, 'commit')}; ${state}. Allow more time, or name a recent good commit.`;
}

function stopped({ culprit, probes }: SearchProgress, reason: string): Finding {
  if (culprit) return { ...culprit, summary: `${culprit.summary} The search for a reversal was stopped. ${reason}` };
  const summary = `The search of the history was stopped after ${plural(probes.size, 'commit')}. ${reason}`;
  return { outcome: 'unfinished', summary };
}

function reportOf(
  finding: Finding,
  { workspaces, trials, progress }: Pick<Investigation, 'workspaces' | 'trials' | 'progress'>,
): RegressionReport {
  return {
    ...finding,
    summary: [finding.summary, ...progress.remarks, ...[...trials.setUpNotes].sort()].join(' '),
    ...(finding.outcome !== 'culprit' && trials.baseOutput && { output: trials.baseOutput }),
    probes: [...progress.probes.values()],
    reproRuns: trials.count,
    bisectRuns: progress.bisectRuns,
    ...(progress.hangs && trials.slowestPassMs !== null && { hang: { passingMs: trials.slowestPassMs } }),
    sandboxed: workspaces.sandbox.missing === null,
  };
}

/**
 * Finds the commit that broke the reproduction, and the least of it that has to be undone. No model is used.
 * Called again with the same memo, it repeats no finished run and gives the same report.
 */
export async function investigateRegression(
  workspaces: WorkspaceFactory,
  request: RegressionRequest,
  context: RegressionContext,
): Promise<RegressionReport> {
  const trusted = request.reproduction.author === 'operator' && (await workspaces.trusts(request.base));
  const kind = trusted ? 'kept' : 'private';
  const signal = AbortSignal.any([context.signal, context.stop].filter((one) => one !== undefined));
  const runner = new Runner(workspaces, kind, context.memo, request.timeLimitMs, signal);
  const trials = new Trials(workspaces, runner, request.reproduction, request.complaint, request.base);
  const progress: SearchProgress = { probes: new Map(), remarks: new Set(), bisectRuns: 0 };
  const groundwork = new Groundwork(workspaces.mirror, context.memo, request.base);
  let finding: Finding;
  try {
    const checks = await committedChecks(workspaces.mirror, request.base, request.reproduction, workspaces.project.dir);
    trials.carry(checks, false);
    const lanes = await lanesFor(workspaces, request.base);
    finding = await findCulprit(
      { workspaces, request, context, runner, trials, groundwork, lanes, progress },
      false,
      checks,
    );
  } catch (error) {
    if (context.stop?.aborted && !context.signal?.aborted) finding = stopped(progress, String(context.stop.reason));
    else if (progress.culprit && error instanceof OutOfTime) finding = stopped(progress, 'Time ran out.');
    else if (progress.culprit && error instanceof GitError) finding = stopped(progress, `${firstLine(error.message)}.`);
    else if (error instanceof OutOfTime) finding = { outcome: 'unfinished', summary: describeTimeOut(progress) };
    else if (error instanceof GitError) finding = { outcome: 'unfinished', summary: `${firstLine(error.message)}.` };
    else {
      await context.interrupted?.(reportOf(stopped(progress, 'It was interrupted.'), { workspaces, trials, progress }));
      throw error;
    }
  } finally {
    await Promise.all([runner.close(), groundwork.close()]);
  }
  return reportOf(finding, { workspaces, trials, progress });
}
