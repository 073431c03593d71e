import { type Concern, isAtLeast, isRegression, type Priority, type TrackedFinding } from './finding.ts';
import type { ReviewVerdict } from './review.ts';
import { type Candidate, whyDropped } from './settle.ts';

export const VALIDATOR = 'review-validator';

const VALIDATOR_BATCH_SIZE = 8;
const MAX_TICKETS = 5;
const EARNS_A_TICKET: Concern[] = [
  'bug',
  'security',
  'authentication',
  'silent-failure',
  'missing-migration',
  'regression-risk',
  'missing-test',
];

/** The findings that the change answers for, of `threshold` or worse. */
export function counted(findings: TrackedFinding[], threshold: Priority = 'P3'): TrackedFinding[] {
  return findings.filter(
    ({ question, dismissal, state, priority }) =>
      !question && !dismissal && (state === 'new' || state === 'persistent') && isAtLeast(priority, threshold),
  );
}

/** An incomplete review has earned no grade, and gets 0. */
export function judge(findings: TrackedFinding[], complete: boolean): { verdict: ReviewVerdict; grade: number } {
  const count = (threshold: Priority): number => counted(findings, threshold).length;
  if (count('P0') > 0) return { verdict: 'blocked', grade: count('P0') > 1 ? 0 : 1 };
  if (!complete) return { verdict: 'incomplete', grade: 0 };
  if (count('P1') > 0) return { verdict: 'changes-requested', grade: count('P1') > 2 ? 2 : 3 };
  if (findings.some((one) => isRegression(one) && !one.dismissal)) return { verdict: 'changes-requested', grade: 3 };
  return { verdict: 'approve', grade: count('P2') > 0 ? 4 : 5 };
}

/**
 * The candidates that are not yet dropped, numbered from 1, in shares for one validator each. A file's stay together,
 * so that repeats meet.
 */
export function validatorBatches(candidates: Candidate[]): (Candidate & { number: number })[][] {
  const numbered = candidates
    .map((candidate, index) => ({ ...candidate, number: index + 1 }))
    .filter(({ finding, trial }) => !whyDropped(finding, trial));
  const shares: (typeof numbered)[] = [];
  for (const path of new Set(numbered.map(({ finding }) => finding.path))) {
    const ofFile = numbered.filter(({ finding }) => finding.path === path);
    const last = shares.at(-1);
    if (last && last.length + ofFile.length <= VALIDATOR_BATCH_SIZE) last.push(...ofFile);
    else shares.push(ofFile);
  }
  return shares;
}

/** `findings` are most severe first. `filed` are the identities of those that have a ticket. */
export function ticketWorthy(findings: TrackedFinding[], filed: (string | undefined)[]): TrackedFinding[] {
  return counted(findings, 'P2')
    .filter(({ concern, identity }) => EARNS_A_TICKET.includes(concern) && !filed.includes(identity))
    .slice(0, MAX_TICKETS);
}
