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
  /** The time limit on each side, where it is not the usual one. */
  seconds?: number;
}

/**
 * - `regression`: it worked on the base, and fails on the change.
 * - `fails`: it fails on the change, and was not seen to work on a base.
 * - `passes`: it passes on the change, which refutes the finding.
 * - `set-aside`: it shows nothing either way, as when it could not run.
 */
export type EvidenceOutcome = 'regression' | 'fails' | 'passes' | 'set-aside';

export interface EvidenceRun {
  side: 'base' | 'change';
  /** Such as "exit code 1" or "timed out". */
  result: string;
  output: string;
}

/** A command that warroom itself ran for a finding, and how each side did. */
export interface Evidence {
  outcome: EvidenceOutcome;
  /** That outcome, in a sentence. */
  account: string;
  command: string;
  runs: EvidenceRun[];
}

/** Shown by a run, confirmed by reading, or neither. */
export const STANDINGS = ['proven', 'confirmed', 'in-doubt'] as const;

export type Standing = (typeof STANDINGS)[number];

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
  /** Those of the findings that were merged into this one, until they have been run. */
  otherReproductions?: { title: string; why: string; reproduction: FindingReproduction }[];
  /** What showed it to be a regression in an earlier review, until that has been run again. */
  earlierReproduction?: FindingReproduction;
  /** What that reproduction showed then. */
  earlierEvidence?: Evidence;
  /** Why its quote could not be placed, until its reproduction has been run. */
  misquoted?: string;
  evidence?: Evidence;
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

/** A finding after its runs and the validator's ruling. */
export interface JudgedFinding extends Finding {
  /** Its reproduction or its check was run, and failed. */
  proven: boolean;
  /** Absent from what release 0.1.0 stored. */
  standing?: Standing;
  lowered?: { from: Priority; reason: string };
  /** The words in which the change says that it means to do this. */
  intended?: string;
  /** Why the validator would reject a regression, which stands all the same. */
  dissent?: string;
}

/** A person's decision that a finding does not count. */
export interface Dismissal {
  id: string;
  reason: string;
  by: string;
  at: string;
}

/** Consecutive lines of a file as it is after the change. */
export interface Excerpt {
  firstLine: number;
  lines: string[];
}

/** A finding that was validated, as reports show it and hosts post it. */
export interface TrackedFinding extends JudgedFinding {
  /** Hexadecimal. It survives pushes, rebases and moved lines. */
  identity: string;
  /** Its place in the report, from 1. */
  number: number;
  state: FindingState;
  /** Its lines and those around them. */
  excerpt?: Excerpt;
  /** The commit under review that wrote its lines, where that is certain. */
  commit?: { sha: string; subject: string };
  dismissal?: Dismissal;
  /** The comment on the pull request that said it first. It counts all the same, and gets no comment of warroom's. */
  raisedBy?: { author: string; url: string };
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

/** It worked on the base and fails on the change, which does not say that it means to. */
export function isRegression({ evidence, intended }: Pick<JudgedFinding, 'evidence' | 'intended'>): boolean {
  return evidence?.outcome === 'regression' && intended === undefined;
}

/** Most severe first, then by place. */
export function bySeverity(a: Finding, b: Finding): number {
  return a.priority.localeCompare(b.priority) || a.path.localeCompare(b.path) || a.line - b.line;
}
