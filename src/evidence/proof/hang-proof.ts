import { type Command, type RunResult, succeeded } from '../../domain/command.ts';
import type { Flag, Proof } from '../../domain/proof.ts';
import type { Reproduction, ReproductionRun } from '../../domain/reproduction.ts';
import { lasting, truncate } from '../../domain/text.ts';
import { namesOf } from '../../workspace/ecosystems/suite/results.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import type { SuiteRun } from '../compare-tests.ts';
import { describeFailure } from '../failure.ts';
import { hangLimit, isHang, mayBeSlowness } from '../hangs.ts';
import { lanesFor } from '../regression/lanes.ts';
import type { Baseline, Symptom } from './baseline.ts';
import type { Candidate } from './candidate.ts';
import type { Suite, TestCheck } from './check-tests.ts';
import { orStalled, type ProofWorkspace, type Staged, Stalled } from './proof-workspace.ts';
import { listed } from './rules/rule.ts';

type Ending = Pick<Proof, 'outcome' | 'summary'>;
type Stage = <T>(use: (workspace: ProofWorkspace) => Promise<T>) => Promise<T>;

const REMEDY = "Raise the project's `commandMinutes`, or make the reproduction quicker.";
/** The search's passes had warm caches, and a proof's first run has none. */
const COLD_START = 3;
const TIMEOUT_EXIT_CODE = 124;

/** Runs on the base that may hang. The same command is timed with the fix, which tells how long to wait for them. */
export class HangTiming {
  /** The reproduction's run with the fix, if one was needed. */
  withFix: ReproductionRun | null = null;
  private readonly ceilingMs: number;

  /** `passingMs` is what the reproduction took where it passed, if the search of the history has found a hang. */
  constructor(
    private readonly workspaces: WorkspaceFactory,
    private readonly candidate: Candidate,
    private readonly stage: Stage,
    private readonly passingMs?: number,
  ) {
    this.ceilingMs = workspaces.project.commandMinutes * 60_000;
  }

  async symptom(baseline: Baseline, reproduction: Reproduction, thorough: boolean): Promise<Symptom> {
    const first = this.passingMs === undefined ? await baseline.symptom(reproduction, { thorough }) : null;
    if (first && !first.untimed) return first;
    const run = await this.timeWithFix(reproduction);
    if (run && succeeded(run))
      return baseline.symptom(reproduction, { thorough, limitMs: this.limitFor(run.durationMs) });
    return first ?? baseline.symptom(reproduction, { limitMs: this.limitFor(this.passingMs ?? 0), once: true });
  }

  /** How the proof ends if the fix did not get through the run that was to time it. */
  endingWithoutPass(): Ending | null {
    const run = this.withFix;
    if (!run || run.outcome === 'refused' || succeeded(run)) return null;
    if (run.outcome === 'exited') {
      const summary = `The reproduction still fails with the fix: ${truncate(describeFailure(run).line, 200)}`;
      return { outcome: 'failed', summary };
    }
    if (this.passingMs !== undefined)
      return { outcome: 'failed', summary: 'The reproduction still hangs with the fix.' };
    const summary = `The reproduction timed out with and without the fix, so either the fix does not mend a hang, or the command needs more time. ${REMEDY}`;
    return { outcome: 'unfinished', summary };
  }

  /** The tests on the base. `hangs`: they time out there, and end with the fix. */
  async suite(baseline: Baseline, command: Command, symptom: Symptom | null): Promise<BaseSuite> {
    const first = symptom && isHang(symptom.run) ? null : await baseline.suite(command);
    if (first && (first.run.outcome !== 'timed-out' || !symptom)) return settled(command, first);
    const timed = await orStalled(this.stage((workspace) => workspace.test(this.candidate.tree, command)));
    const ended = timed instanceof Stalled || timed.run.outcome !== 'exited' ? null : timed.run;
    // A run that failed may have stopped early, and then says little about how long a whole one takes.
    const limitMs = ended && succeeded(ended) ? this.limitFor(ended.durationMs) : undefined;
    const before = first ?? (await baseline.suite(command, limitMs));
    return ended && before.run.outcome === 'timed-out' ? { command, before, hangs: true } : settled(command, before);
  }

  /** For the runs without a part of the fix, which may hang again. */
  limitsAfter(reproduction: RunResult | null, tests: RunResult | undefined): ProofWorkspace['hangLimits'] {
    return {
      reproduction: this.limitFor(Math.max(this.withFix?.durationMs ?? 0, reproduction?.durationMs ?? 0)),
      tests: tests && this.limitFor(tests.durationMs),
    };
  }

  /** Rounded up to a doubling, so that later fixes find the base's runs in the memo. */
  private limitFor(passingMs: number): number {
    const shortest = hangLimit(0, this.ceilingMs);
    const doublings = Math.ceil(Math.log2(hangLimit(passingMs, this.ceilingMs) / shortest));
    return Math.min(this.ceilingMs, shortest * 2 ** doublings);
  }

  private async timeWithFix(reproduction: Reproduction): Promise<ReproductionRun | null> {
    const { base, tree } = this.candidate;
    const { passingMs } = this;
    const isKnown = passingMs !== undefined && !(await lanesFor(this.workspaces, base)).compiled;
    const limitMs = isKnown ? Math.min(this.ceilingMs, COLD_START * this.limitFor(passingMs)) : undefined;
    const staged = await orStalled(this.stage((workspace) => workspace.reproduce(tree, reproduction, limitMs)));
    this.withFix = staged instanceof Stalled ? null : staged.run;
    return this.withFix;
  }
}

export interface BaseSuite extends Suite {
  before: Staged<SuiteRun>;
  hangs?: true;
}

function settled(command: Command, before: Staged<SuiteRun>): BaseSuite {
  if (command.author === 'operator' && before.run.outcome !== 'exited') {
    throw new Stalled('test', before.run);
  }
  return { command, before };
}

/** Ends a proof whose base was stopped so soon that it may only have been slow. */
export function endingIfSlow(before: RunResult, after: RunResult): Ending | null {
  if (before.outcome !== 'timed-out' || !mayBeSlowness(before.durationMs, after.durationMs)) return null;
  const summary = `The reproduction timed out on the base after ${lasting(before.durationMs)}, but takes ${lasting(after.durationMs)} even with the fix, so it may only be slow. ${REMEDY}`;
  return { outcome: 'unfinished', summary };
}

/** The limit of a `timeout` is its author's choice, so a narrow pass goes to a person. */
export function flagNarrowPass(before: RunResult, after: RunResult): Flag[] {
  if (before.exitCode !== TIMEOUT_EXIT_CODE || !mayBeSlowness(before.durationMs, after.durationMs)) return [];
  const detail = `The reproduction's own limit stopped it after ${lasting(before.durationMs)} on the base, and it takes ${lasting(after.durationMs)} with the fix: a busy machine could explain that.`;
  return [{ rule: 'near-time-limit', level: 'review', detail }];
}

/** Holds the fix to a green suite. A failure counts as new only if the base got far enough to pass that test. */
export async function checkTestsAfterHang(
  suite: BaseSuite,
  check: (suite: Suite) => Promise<TestCheck>,
): Promise<TestCheck> {
  const { run, results } = suite.before;
  const green = { ...suite.before, run: { ...run, outcome: 'exited' as const, exitCode: 0 } };
  const checked = await check({ ...suite, before: green });
  if (!checked.tests) return checked;
  const passed = namesOf(results, 'passed');
  const hadPassed = (name: string): boolean =>
    passed.some((one) => name === one || name.startsWith(`${one} (`) || name.startsWith(`${one} > `));
  const newFailures = checked.tests.newFailures.filter(hadPassed);
  const unknown = checked.tests.newFailures.filter((name) => !newFailures.includes(name));
  const flag: Flag =
    unknown.length === 0
      ? { rule: 'tests-hang-on-base', level: 'note', detail: 'The tests hang on the base, and end with the fix.' }
      : {
          rule: 'tests-tell-nothing',
          level: 'review',
          detail: `The tests hang on the base, so nothing shows whether these failed before the fix: ${listed(unknown)}.`,
        };
  return { ...checked, tests: { ...checked.tests, before: run, newFailures }, flags: [...checked.flags, flag] };
}
