import type { Command, RetryCommand, RunResult } from './command.ts';
import type { Reproduction, ReproductionRun } from './reproduction.ts';
import type { Check } from './side-by-side.ts';

/** Something about a candidate that a passing reproduction does not excuse. */
export interface Flag {
  /** A stable kebab-case name for the rule, such as `edits-reproduction`. */
  rule: string;
  /** `refuse` fails the proof, `review` holds the fix for a person, and `note` only informs. */
  level: 'refuse' | 'review' | 'note';
  detail: string;
  /** It only matches a pattern in the fix's text, so the validator may clear it. */
  clearable?: boolean;
}

/** What one run of the test command came to. */
export interface TestCounts {
  passed: number;
  /** A test file that could not load counts as one. */
  failed: number;
  skipped: number;
  /** The runner's own `report`, the `text` that it printed, or only its `exit-code`, when all counts are 0. */
  source: 'report' | 'text' | 'exit-code';
  /** Set if the run is known to have left tests out: how that shows. */
  stoppedEarly?: string;
}

/** The project's type check, lint or format check, on the base and with the fix. */
export interface CheckComparison {
  name: string;
  command: string;
  /** `already-failing` has no complaint that the base lacks. `not-run` says nothing about the fix. */
  outcome: 'passes' | 'already-failing' | 'newly-failing' | 'not-run';
  /** The complaints that only the fix has, or why the check did not run. */
  details: string[];
}

export interface TestComparison {
  command: Command;
  before: RunResult;
  after: RunResult;
  /** `exit-code` when the runner's output names no tests. */
  comparedBy: 'name' | 'exit-code';
  /** How many tests passed or failed; 0 where the output does not tell. */
  ran: { before: number; after: number };
  /** Absent from proofs that release 0.1.0 stored. */
  counts?: { before: TestCounts; after: TestCounts };
  /** Tests that fail on the candidate, and again on a second run, but not on the base. */
  newFailures: string[];
  alreadyFailing: string[];
  flaky: string[];
}

export interface Proof {
  /**
   * - `proven`: fails before, passes after, and no test newly fails.
   * - `breaks-tests`: the reproduction is mended, but tests newly fail.
   * - `failed`: the runs, or a `refuse` flag, speak against the candidate.
   * - `unproven`: there is no reproduction that may run here; nothing else speaks against the candidate.
   * - `unfinished`: the machinery gave out, which says nothing about the candidate.
   */
  outcome: 'proven' | 'breaks-tests' | 'failed' | 'unproven' | 'unfinished';
  /** Why, in a sentence or two that a doctor or an operator can act on. */
  summary: string;
  base: string;
  /** The tree that was run: the base, the fix and the reproduction's files. Null if the fix does not apply. */
  tree: string | null;
  /** From `base` to `tree`. */
  diff: string;
  reproduction: Reproduction | null;
  before: ReproductionRun | null;
  after: ReproductionRun | null;
  failsBefore: boolean | null;
  passesAfter: boolean | null;
  tests: TestComparison | null;
  /** Absent if the proof ended before them. */
  checks?: CheckComparison[];
  flags: Flag[];
  /** The checks that stopped earlier fixes of this incident, each with its run on this one. */
  heldChecks?: { check: Check; run: RunResult }[];
  /** The end of the output of the command that left the proof unfinished. */
  stoppedAt?: string;
  stoppedIn?: RetryCommand;
  reproRuns: number;
  sandboxed: boolean;
}

/** How long a project's commands took on the base. */
export interface Timings {
  /** To make a workspace ready, with whatever the caches held. */
  setUpMs: number;
  testMs: number;
}
