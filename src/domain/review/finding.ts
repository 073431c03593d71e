export const PRIORITIES = ['P0', 'P1', 'P2', 'P3'] as const;

/** P0 blocks, P1 is urgent, P2 does limited harm, P3 is minor. They sort as text, most severe first. */
export type Priority = (typeof PRIORITIES)[number];

export const CONCERNS = [
  'bug',
  'security',
  'authentication',
  'missing-test',
  'silent-failure',
  'missing-migration',
  'regression-risk',
  'performance',
  'product',
  'maintainability',
  'architecture',
  'duplication',
  'code-smell',
  'style',
] as const;

/** What kind of harm a finding is about, whoever found it. */
export type Concern = (typeof CONCERNS)[number];

/** A command that fails while the fault is there, and the files that it needs beyond the repository's own. */
export interface FindingReproduction {
  command: string;
  files: Record<string, string>;
}

/** What a reviewer, a check or a second opinion reports. */
export interface Finding {
  priority: Priority;
  concern: Concern;
  /** From the repository's root. Empty, with line 0, for a check that fails without naming a place. */
  path: string;
  /** In the file as it is after the change, counted from 1. */
  line: number;
  endLine: number;
  title: string;
  why: string;
  /** The lines as they stand in the file, at most `MAX_QUOTE_LINES`. */
  quote: string;
  /** The suggested fix, in words. */
  fix: string;
  /** Exactly what should stand in place of `line` to `endLine`, without a last line feed. */
  replacement: string | null;
  reproduction: FindingReproduction | null;
  /** Something to ask the author. It is listed apart and never affects the verdict. */
  question: boolean;
  /** Reviewers by their agents' names (`security-reviewer`), checks and second opinions by their own. */
  foundBy: string[];
}

export const MAX_QUOTE_LINES = 6;

/** Reviewers who ask for opposite things in one place. */
export interface Contradiction {
  sides: Finding[];
}

/** Against the previous review of the same work. `pre-existing` is not on a changed line. */
export type FindingState = 'new' | 'persistent' | 'pre-existing' | 'resolved';

/** A finding that was validated, as reports show it and hosts post it. */
export interface TrackedFinding extends Finding {
  /** Hexadecimal. It survives pushes, rebases and moved lines. */
  identity: string;
  /** Its place in the report, from 1. */
  number: number;
  state: FindingState;
  /** Its reproduction was run, and failed as the reviewer said. */
  proven: boolean;
}

export interface RejectedFinding extends Finding {
  reason: string;
}

/** What became of one reviewer, check or second opinion. */
export interface Participant {
  name: string;
  kind: 'reviewer' | 'validator' | 'check' | 'second-opinion';
  /** `reviewed` says that it ran to its end, whatever it found. */
  status: 'reviewed' | 'skipped' | 'failed';
  reason: string;
  /** It had nothing to do, so reports leave it out. */
  idle?: true;
  /** A check that fails with the change and without it. */
  failsOnBothSides?: true;
}

/** What one participant adds to a review. */
export interface Contribution extends Participant {
  findings: Finding[];
}

export function isAtLeast(priority: Priority, threshold: Priority): boolean {
  return priority <= threshold;
}

/** Most severe first, then by place. */
export function bySeverity(a: Finding, b: Finding): number {
  return a.priority.localeCompare(b.priority) || a.path.localeCompare(b.path) || a.line - b.line;
}
