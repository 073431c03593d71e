import type { MergedPull } from './build.ts';

export interface Suspect {
  path: string;
  score: number;
  why: string[];
}

export interface CommitInfo {
  sha: string;
  subject: string;
  author: string;
  /** ISO 8601. */
  date: string;
  pull?: MergedPull;
}

/** One commit that the reproduction was tried on. `skipped`: it failed there for another reason, given in `note`. */
export interface Probe {
  commit: string;
  outcome: 'good' | 'bad' | 'skipped';
  note?: string;
  /** Its place in the history, newest first: 0 is the base. */
  depth?: number;
}

/** The smallest reversal of the culprit that makes the reproduction pass. */
export interface Revert {
  /** Applies at the incident's base. */
  patch: string;
  changedLines: number;
  culpritLines: number;
  /** The project's tests that newly fail with it, if any are known to. */
  brokenTests?: string[];
}

/** A package whose version a commit changed. The versions are ranges where no lock file tells. */
export interface DependencyUpdate {
  name: string;
  from: string;
  to: string;
  /** Whether a manifest of the project's asks for it. */
  direct: boolean;
}

interface RegressionFacts {
  /** What was found, in a sentence or two for the document and the doctors' orders. */
  summary: string;
  /** What to change before another try, where the search stopped on something that the project lacks. */
  remedy?: string;
  /** The end of what the reproduction, or the set-up, printed on the base, if no culprit was found. */
  output?: string;
  /** Whether the set-up failed on the base, or left out a package that the reproduction needs. */
  setUp?: 'failed' | 'lacking';
  /** In the order tried. */
  probes: Probe[];
  /** Runs of the reproduction in all, and those of them spent between the good commit and the bad one. */
  reproRuns: number;
  bisectRuns: number;
  sandboxed: boolean;
  /** The culprit's updates of packages that cause the bug. */
  dependencies?: DependencyUpdate[];
  /** Set if the bug is a hang, with the longest that the reproduction took where it passed. */
  hang?: { passingMs: number };
}

export type RegressionReport = RegressionFacts &
  (
    | { outcome: 'culprit'; culprit: CommitInfo; good: string; revert: Revert | null }
    /** Commits that cannot run the reproduction hide which of these it was. */
    | { outcome: 'narrowed'; candidates: CommitInfo[]; good: string }
    | { outcome: 'never-worked' }
    | { outcome: 'does-not-reproduce' }
    | { outcome: 'too-flaky' }
    /** It fails, but not because of the bug: a syntax error, a missing import, a look at the source text. */
    | { outcome: 'unusable-reproduction' }
    /** The machinery gave out: set-up failed, there is no sandbox, or time ran out. */
    | { outcome: 'unfinished' }
  );

/** Remembers results by key across a crash, so that a resumed search repeats no run. */
export interface Memo {
  remember<T>(key: string, compute: () => Promise<T>): Promise<T>;
}
