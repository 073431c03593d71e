import type { Probe } from '../../domain/evidence.ts';
import { isCodePath } from '../../workspace/ecosystems/paths.ts';
import type { Baseline } from './baseline.ts';
import type { CommitGraph } from './commit-graph.ts';
import { type Lanes, repeatsSideBySide, sideBySide } from './lanes.ts';
import { isHanging, isSameBug, passesTestsOf } from './symptom.ts';
import type { Limits, Trial, Trials } from './trials.ts';

export interface Verdict {
  outcome: Probe['outcome'];
  /** How it failed; empty if it did not. */
  detail: string;
  /** Its set-up failed, it hung or it lacked something, which says nothing about what the code there could do. */
  gaveOut?: boolean;
}

/** What a search of history may ask about the commits of a graph. */
export interface Oracle {
  readonly verdicts: ReadonlyMap<number, Verdict>;
  /** Adds the commits to `verdicts`, running them side by side where that is possible. */
  probe(commits: number[]): Promise<void>;
  /** What is untried of the commits that doctors suspect and their parents. Asked before each choice of a commit. */
  named?(): Promise<number[]>;
}

export interface ProberParts {
  trials: Trials;
  graph: CommitGraph;
  baseline: Baseline;
  lanes: Lanes;
  /** Gets an entry for each commit tried. */
  log: Map<string, Probe>;
  namedCommits?(): Promise<string[]>;
}

const CONFIRMING_RUNS = 2;

/** A file or a program that an old commit lacks is a feature not yet written. These hide what its code does. */
function couldNotStart({ fault }: Trial): boolean {
  if (fault?.kind === 'tests') return !isCodePath(fault.name ?? '');
  return ['service', 'host', 'variable'].includes(fault?.kind ?? '');
}

/** Judges commits and trees against the base's failure, repeating runs as often as its flakiness demands. */
export class Prober implements Oracle {
  readonly verdicts = new Map<number, Verdict>();

  constructor(private readonly parts: ProberParts) {
    this.record(0, { outcome: 'bad', detail: parts.baseline.symptom.line });
  }

  /** Where the bug is a hang, only a pass shows how long a run should take. */
  get limits(): Limits {
    const { trials, baseline } = this.parts;
    return isHanging(baseline.symptom) ? trials.forHang(baseline.limits) : baseline.limits;
  }

  async probe(commits: number[]): Promise<void> {
    const fresh = [...new Set(commits)].filter((commit) => !this.verdicts.has(commit));
    for (const batch of this.parts.lanes.isolated ? [fresh] : fresh.map((commit) => [commit])) {
      const results = await Promise.allSettled(batch.map((commit) => this.judge(this.parts.graph.sha(commit))));
      // In the order asked, not the order finished, so that a resumed search tells the same story.
      for (const [at, commit] of batch.entries()) {
        const result = results[at];
        if (result?.status === 'fulfilled') this.record(commit, result.value);
      }
      for (const result of results) if (result.status === 'rejected') throw result.reason;
    }
  }

  async named(): Promise<number[]> {
    const { graph, namedCommits } = this.parts;
    const commits = ((await namedCommits?.()) ?? []).flatMap((sha) => graph.find(sha) ?? []);
    const withParents = commits.flatMap((commit) => [commit, ...graph.parentsOf(commit).slice(0, 1)]);
    return withParents.filter((commit) => !this.verdicts.has(commit));
  }

  /** The verdict on a commit, or on another `tree` in its place. `extra` asks for more passes than usual. */
  async judge(commit: string, tree?: string, extra = 0): Promise<Verdict> {
    const { trials, baseline } = this.parts;
    for (let attempt = 0; attempt < baseline.repeats + extra; attempt++) {
      const trial = await trials.run({ commit, tree, attempt, limits: this.limits });
      if (trial.result === 'not-run') return { outcome: 'skipped', detail: trial.reason, gaveOut: true };
      // An old commit may fail tests of what came later. A reversal has to pass them all.
      if (trial.result === 'failed' && (tree || !passesTestsOf(baseline.symptom, trial.symptom))) {
        const { line: detail, kind } = trial.symptom;
        // Some runners report a missing file or service as they do a failed assertion.
        const lacksMore = trial.fault !== undefined && !baseline.lacks;
        if (lacksMore)
          return { outcome: 'skipped', detail: trial.fault?.line ?? detail, gaveOut: couldNotStart(trial) };
        if (isSameBug(baseline.symptom, trial.symptom)) return { outcome: 'bad', detail };
        return { outcome: 'skipped', detail, gaveOut: kind === 'timed-out' || couldNotStart(trial) };
      }
      // A check that looks for something wrong also passes where the program does not even start.
      if (trial.breakage && !baseline.noisy) {
        return { outcome: 'skipped', detail: trial.breakage, gaveOut: couldNotStart(trial) };
      }
    }
    return { outcome: 'good', detail: '' };
  }

  /** Runs a commit that has passed once twice more. */
  async confirm(commit: string): Promise<Verdict> {
    const { trials, baseline, lanes } = this.parts;
    const run = (attempt: number): Promise<Trial> => trials.run({ commit, attempt, limits: this.limits });
    if (repeatsSideBySide(lanes, baseline.took)) await sideBySide(run(1), run(2));
    return this.judge(commit, undefined, CONFIRMING_RUNS);
  }

  private record(commit: number, verdict: Verdict): void {
    const { outcome, detail } = verdict;
    const sha = this.parts.graph.sha(commit);
    this.verdicts.set(commit, verdict);
    this.parts.log.set(sha, { commit: sha, depth: commit, outcome, ...(outcome === 'skipped' && { note: detail }) });
  }
}

export function commitsWith({ verdicts }: Oracle, outcome: Verdict['outcome']): number[] {
  return [...verdicts].filter(([, verdict]) => verdict.outcome === outcome).map(([commit]) => commit);
}
