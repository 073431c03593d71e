import { UsageError } from '../errors.ts';
import { PRIORITIES, type TrackedFinding } from './finding.ts';
import type { Review } from './review.ts';
import { counted } from './verdict.ts';

export const FIX_PASSES = 3;

export interface FixPass {
  id: string;
  pass: number;
}

export interface Resolution {
  number: number;
  outcome: 'fixed' | 'dismissed';
  note: string;
}

/** What a fixer hands in. `diff` applies to the code that was reviewed. */
export interface FixAttempt {
  resolutions: Resolution[];
  diff: string;
  /** What in the diff a person should see before it is pushed, such as a weakened test. */
  doubts: string[];
}

export interface FixCheck {
  name: string;
  status: 'passed' | 'failed' | 'pre-existing' | 'skipped';
  reason: string;
  output: string;
}

export interface FixEnding {
  /**
   * - `patch`: it was accepted, and is in a file to apply. For a pull request, `reason` says why it was not pushed.
   * - `declined`: every attempt failed a check or was turned back.
   * - `unfinished`: the machinery gave out, which says nothing about the fix.
   */
  outcome: 'pushed' | 'patch' | 'dismissed' | 'declined' | 'unfinished';
  reason: string;
  commit?: string;
  /** The address of the comment on the pull request. */
  comment?: string;
  /** The push or the comment was tried, and failed. */
  undelivered?: boolean;
}

/** How a fix ended, with its last attempt. */
export interface FixResult extends Pick<FixEnding, 'outcome' | 'reason'> {
  id: string;
  resolutions: (Resolution & Pick<TrackedFinding, 'priority' | 'title' | 'path' | 'line'>)[];
  checks: FixCheck[];
  patchFile: string | null;
  commit: string | null;
  comment: string | null;
  undelivered: boolean;
}

const SELECTION_REMEDY = 'write all, a priority such as P1, or numbers such as 1,3';

/** Reads `P1` (that priority and worse), `1,3` or `all`. Only a number selects a question or a pre-existing fault. */
export function parseSelection(selection = 'all'): (findings: TrackedFinding[]) => number[] {
  const words = selection.toUpperCase().match(/[^\s,]+/g) ?? [];
  const threshold = words[0] === 'ALL' ? 'P3' : PRIORITIES.find((priority) => priority === words[0]);
  if (threshold && words.length === 1) {
    return (findings) => counted(findings, threshold).map(({ number }) => number);
  }
  if (words.length === 0 || !words.every((word) => /^\d+$/.test(word))) {
    throw new UsageError(`"${selection}" selects no findings: ${SELECTION_REMEDY}.`);
  }
  return byNumber([...new Set(words.map(Number))]);
}

export function byNumber(numbers: number[]): (findings: TrackedFinding[]) => number[] {
  return (findings) => {
    const unknown = numbers.find((wanted) => !findings.some(({ number }) => number === wanted));
    if (unknown === undefined) return numbers;
    throw new UsageError(`The review has no finding ${unknown}: use the numbers in its report.`);
  };
}

/** A fix needs a model, and runs the reviewed code: a review that may not run it cannot be fixed. */
export function mayFix({ model, runsCode, project, scope }: Review): boolean {
  return model !== null && (runsCode || (project.review.checks !== 'never' && scope.pull?.trusted !== false));
}

/** Returns the model. */
export function requireFixable(review: Review): string {
  const { model, project } = review;
  if (project.blind) throw new UsageError('This review is a case of an eval: review the commit itself to fix it.');
  if (model === null) throw new UsageError('Fixing needs a model: set WARROOM_MODEL, and review again.');
  if (mayFix(review)) return model;
  const why =
    project.review.checks === 'never' ? 'review.checks is never' : 'its author cannot write to the repository';
  throw new UsageError(`Fixing runs the change's code, and ${why}: review it with --checks to allow that.`);
}

/** Why a person has to take an accepted fix from here. Only one that nothing speaks against is pushed. */
export function reasonsToHold({ doubts }: FixAttempt, checks: FixCheck[]): string[] {
  const open = checks.filter(({ status }) => status !== 'passed');
  return [...open.map(({ name, reason }) => `The check "${name}" has not passed. ${reason}`), ...doubts];
}

/** Why the command should fail, or null. A fix that was turned back is a verdict, and no failure. */
export function whyFixFailed({ outcome, reason, undelivered }: FixResult): string | null {
  return outcome === 'unfinished' || undelivered ? reason : null;
}
