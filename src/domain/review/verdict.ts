import { type Concern, type Finding, isAtLeast, type Priority, type TrackedFinding } from './finding.ts';
import type { ReviewVerdict, Ruling } from './review.ts';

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
    ({ question, state, priority }) =>
      !question && (state === 'new' || state === 'persistent') && isAtLeast(priority, threshold),
  );
}

/** An incomplete review has earned no grade, and gets 0. */
export function judge(findings: TrackedFinding[], complete: boolean): { verdict: ReviewVerdict; grade: number } {
  const count = (threshold: Priority): number => counted(findings, threshold).length;
  if (count('P0') > 0) return { verdict: 'blocked', grade: count('P0') > 1 ? 0 : 1 };
  if (!complete) return { verdict: 'incomplete', grade: 0 };
  if (count('P1') > 0) return { verdict: 'changes-requested', grade: count('P1') > 2 ? 2 : 3 };
  return { verdict: 'approve', grade: count('P2') > 0 ? 4 : 5 };
}

/** The candidates, numbered from 1, in shares for one validator each. A file's stay together, so that repeats meet. */
export function validatorBatches(candidates: Finding[]): { number: number; finding: Finding }[][] {
  const numbered = candidates.map((finding, index) => ({ number: index + 1, finding }));
  const shares: (typeof numbered)[] = [];
  for (const path of new Set(candidates.map((finding) => finding.path))) {
    const ofFile = numbered.filter(({ finding }) => finding.path === path);
    const last = shares.at(-1);
    if (last && last.length + ofFile.length <= VALIDATOR_BATCH_SIZE) last.push(...ofFile);
    else shares.push(ofFile);
  }
  return shares;
}

/** Applies a validator's ruling, which may lower a priority and never raises one. Without a ruling a finding stands. */
export function applyRuling<F extends Finding & { proven: boolean }>(
  finding: F,
  ruling: Ruling | undefined,
): { finding: F; rejection: string | null } {
  if (!ruling) return { finding, rejection: null };
  const priority = ruling.priority && ruling.priority > finding.priority ? ruling.priority : finding.priority;
  const ruled = { ...finding, priority };
  if (ruling.verdict === 'rejected') return { finding: ruled, rejection: ruling.reason };
  const tooWeak =
    ruling.verdict === 'unconfirmed' && !finding.question && !finding.proven && !isAtLeast(priority, 'P1');
  return { finding: ruled, rejection: tooWeak ? `The validator could not confirm it: ${ruling.reason}` : null };
}

/** `findings` are most severe first. `filed` are the identities of those that have a ticket. */
export function ticketWorthy(findings: TrackedFinding[], filed: (string | undefined)[]): TrackedFinding[] {
  return counted(findings, 'P2')
    .filter(({ concern, identity }) => EARNS_A_TICKET.includes(concern) && !filed.includes(identity))
    .slice(0, MAX_TICKETS);
}
