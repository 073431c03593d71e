import type { RegressionReport } from '../../domain/evidence.ts';
import { setPhase } from '../../workspace/progress.ts';
import { describeFault, type EnvironmentFault } from '../faults/environment-fault.ts';
import type { FailingRun } from '../traces/failing-run.ts';
import { sideBySide } from './lanes.ts';
import { isHanging, isSameBug, type Symptom } from './symptom.ts';
import type { Limits, Trial, Trials } from './trials.ts';

/** How the reproduction behaves where the bug is known to be. */
export interface Baseline {
  symptom: Symptom;
  runs: number;
  failures: number;
  /** Passes in a row that it takes to call a tree good. */
  repeats: number;
  loaded: string[];
  /** Whether its output tells of a missing import or the like even here, so that such a line means nothing. */
  noisy: boolean;
  /** Whether the bug is itself that something is missing. */
  lacks: boolean;
  /** What any other tree is allowed. */
  limits: Limits;
  /** What its first failure took. */
  took: Limits;
}

export type Measurement =
  | ({ outcome: 'reproduces' } & Baseline)
  | {
      outcome: 'does-not-reproduce' | 'too-flaky' | 'unusable-reproduction' | 'unfinished';
      summary: string;
      remedy?: string;
      setUp?: RegressionReport['setUp'];
    };

export interface Unusable {
  outcome: 'unusable-reproduction';
  summary: string;
  remedy?: string;
  setUp?: 'lacking';
}

export type Failed = Extract<Trial, { result: 'failed' }>;

export interface MeasureHooks {
  /** Whether something that the first run lacks is the code's fault. */
  isBug(fault: EnvironmentFault): Promise<boolean>;
  /** Looks elsewhere for a pass, whose time tells how long to wait for a hang. */
  timeAPass(): Promise<void>;
  /** The complaint says that the failure comes and goes. */
  saidFlaky: boolean;
  /** Hears of the first usable failure. */
  failed?(run: FailingRun): void;
  /** Work to do beside the run `attempt`, so long as all runs have failed like the `first`. */
  meanwhile(attempt: number, first: Failed, limits: Limits): Promise<unknown>;
}

export const STEADY_RUNS = 4;
/** Each is waited out, but one alone may be a cold compiler cache or a busy machine. */
const HANGING_RUNS = 2;
const PASSING_RUNS = 8;
const PASSING_RUNS_IF_FLAKY = 60;
const FLAKY_RUNS = 20;
const LOWEST_RATE = 0.25;
const FALSE_GOOD = 0.005;
const SLOWDOWN: Limits = { setUpMs: 4, runMs: 10 };
const SHORTEST: Limits = { setUpMs: 120_000, runMs: 10_000 };

/** The passes in a row that a bad tree gives by chance at most once in 200, taking the measured rate cautiously. */
export function repeatsFor(failures: number, runs: number): number {
  const rate = (failures + 1) / (runs + 2);
  const cautious = rate - Math.sqrt((rate * (1 - rate)) / runs);
  return Math.ceil(Math.log(FALSE_GOOD) / Math.log(1 - cautious));
}

/** Room for an old commit to be slow, but not for one that hangs to use up the time of the others. */
export function limitsAfter(took: Limits[], ceiling: Limits): Limits {
  const limit = (part: keyof Limits): number => {
    const slowest = Math.max(...took.map((times) => times[part]));
    return Math.min(ceiling[part], Math.max(SHORTEST[part], slowest * SLOWDOWN[part]));
  };
  return { setUpMs: limit('setUpMs'), runMs: limit('runMs') };
}

/** The largest group of failures that are the same bug. */
function commonest(failures: Failed[]): Failed[] {
  const groups = failures.map((one) => failures.filter((other) => isSameBug(one.symptom, other.symptom)));
  return groups.sort((a, b) => b.length - a.length)[0] ?? [];
}

export function unusableFor(fault: EnvironmentFault, more = ''): Unusable {
  const summary = `The reproduction is unusable. ${describeFault(fault)}${more}`;
  const setUp = fault.kind === 'package' ? 'lacking' : undefined;
  return { outcome: 'unusable-reproduction', summary, remedy: `${fault.lacks} ${fault.remedy}`, setUp };
}

function hangs(trial: Trial): boolean {
  return trial.result === 'failed' && isHanging(trial.symptom);
}

function runsNeeded(failures: Failed[], runs: number, doubted: boolean, saidFlaky: boolean): number {
  if (failures.length === 0) return saidFlaky ? PASSING_RUNS_IF_FLAKY : PASSING_RUNS;
  if (doubted || commonest(failures).length < runs) return FLAKY_RUNS;
  return failures.every(hangs) ? HANGING_RUNS : STEADY_RUNS;
}

/** Runs the reproduction on the base until its failure rate is known. `doubted`: it has proved flaky elsewhere. */
export async function measure(
  trials: Trials,
  base: string,
  ceiling: Limits,
  doubted: boolean,
  { isBug, failed, meanwhile, timeAPass, saidFlaky }: MeasureHooks,
): Promise<Measurement> {
  const failures: Failed[] = [];
  const took: Limits[] = [];
  let runs = 0;
  for (let attempt = 0; runs < runsNeeded(failures, runs, doubted, saidFlaky); attempt++) {
    const watch = failures.every(hangs);
    const [first] = failures;
    const needed = runs === 0 ? STEADY_RUNS : runsNeeded(failures, runs, doubted, saidFlaky);
    setPhase(`Running the reproduction on the base: ${runs} of ${needed} runs done`);
    const isSteady = first && needed === STEADY_RUNS && runs === attempt;
    const hung = first !== undefined && hangs(first);
    if (hung && attempt === 1) await timeAPass();
    const trial = await sideBySide(
      trials.run({ commit: base, attempt, limits: hung ? trials.forHang(ceiling) : ceiling, watch }),
      isSteady ? meanwhile(attempt, first, limitsAfter(took, ceiling)) : undefined,
    );
    const fault = attempt === 0 || trial.result === 'not-run' ? trial.fault : undefined;
    if (fault && (trial.result !== 'failed' || !(await isBug(fault)))) return unusableFor(fault);
    if (trial.result === 'not-run') {
      const summary = `The reproduction could not be run on the base: ${trial.reason}`;
      return { outcome: 'unfinished', summary, remedy: trial.remedy, setUp: trial.setUpFailed && 'failed' };
    }
    // The first run only warmed the caches, and is not counted.
    if (attempt === 1 && first?.symptom.kind === 'timed-out' && !hangs(trial)) failures.pop();
    else runs++;
    took.push(trial.took);
    if (trial.result === 'passed') continue;
    if (trial.unusable && !fault && failures.length === 0) {
      return { outcome: 'unusable-reproduction', summary: `The reproduction is unusable. ${trial.unusable}` };
    }
    if (failures.length === 0) failed?.({ loaded: trial.loaded, frames: trial.frames ?? [] });
    failures.push(trial);
  }
  return conclude(failures, runs, limitsAfter(took, ceiling), doubted);
}

function conclude(all: Failed[], runs: number, limits: Limits, doubted: boolean): Measurement {
  const { length: failures, 0: first } = commonest(all);
  if (!first) {
    return { outcome: 'does-not-reproduce', summary: `The reproduction passed all ${runs} runs on the base.` };
  }
  if (failures / runs < LOWEST_RATE) {
    const summary = `The reproduction failed in the same way in only ${failures} of ${runs} runs on the base, which is too seldom to bisect with. Make it fail more often, for example by looping inside it.`;
    return { outcome: 'too-flaky', summary };
  }
  const repeats = doubted || failures < runs ? repeatsFor(failures, runs) : 1;
  const noisy = first.breakage !== null && !first.symptom.broke;
  const loaded = all[0]?.loaded ?? [];
  return {
    outcome: 'reproduces',
    symptom: first.symptom,
    runs,
    failures,
    repeats,
    loaded,
    noisy,
    lacks: first.fault !== undefined,
    limits,
    took: first.took,
  };
}
