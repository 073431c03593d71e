import { type Finding, isAtLeast, isRegression, type JudgedFinding, type RejectedFinding } from './finding.ts';
import type { Ruling, Scope } from './review.ts';
import { afterMending, isRefuted, outcomeOf, type Trial } from './trial.ts';

/** Anything shorter, such as "fix" or "refactor", would excuse whatever breaks. */
const SHORTEST_QUOTE = 10;

export interface Candidate {
  finding: Finding;
  trial?: Trial;
  ruling?: Ruling;
}

export interface Settled {
  finding: JudgedFinding;
  /** Why it is dropped, or null if it stands. */
  rejection: string | null;
}

/** What the change's authors say of it. */
export function statementsOf({ description, commits }: Pick<Scope, 'description' | 'commits'>): string[] {
  return [description, ...commits.map(({ subject, body }) => `${subject}\n${body}`)];
}

/** Whether one of the statements has these words, however they are wrapped. */
export function isStated(quote: string, statements: string[]): boolean {
  const squeeze = (text: string): string => text.replace(/[\s`]+/g, '').toLowerCase();
  const words = squeeze(quote);
  return words.length >= SHORTEST_QUOTE && statements.some((text) => squeeze(text).includes(words));
}

/** A finding that code made, by reading lines or by running a check, is beyond a model's veto. */
export function settleCheck(finding: Finding): JudgedFinding {
  const proven = finding.evidence !== undefined;
  return { ...finding, proven, standing: proven ? 'proven' : 'confirmed' };
}

function judged({ finding, trial, ruling }: Candidate, statements: string[]): JudgedFinding {
  // One that is carried over from an earlier review is judged by its trial and this review's ruling alone.
  const {
    otherReproductions: _,
    earlierReproduction: __,
    intended: ___,
    dissent: ____,
    earlierEvidence: _____,
    misquoted: ______,
    ...claim
  } = finding as JudgedFinding;
  const proven = trial?.proven ?? false;
  const byReading = ruling?.verdict === 'confirmed' ? 'confirmed' : 'in-doubt';
  const lower = ruling?.priority && ruling.priority > claim.priority ? ruling.priority : null;
  return {
    ...claim,
    proven,
    standing: proven ? 'proven' : byReading,
    evidence: trial?.evidence,
    reproduction: trial?.reproduction ?? claim.reproduction,
    ...(ruling &&
      lower && { priority: lower, lowered: { from: claim.priority, reason: ruling.whyLower ?? ruling.reason } }),
    ...(ruling?.intended && isStated(ruling.intended, statements) && { intended: ruling.intended }),
  };
}

/** Why a candidate is dropped before a validator sees it, if it is. Only a regression outweighs a wrong quote. */
export function whyDropped({ misquoted }: Finding, trial: Trial | undefined): string | null {
  if (misquoted && !(trial && outcomeOf(trial) === 'regression')) return misquoted;
  return isRefuted(trial) ? 'Its own reproduction passes on the change.' : null;
}

/** Weighs one finding's runs and its ruling. Runs come first; a validator may lower a priority, and never raises one. */
export function settle(candidate: Candidate, statements: string[]): Settled {
  const { ruling } = candidate;
  const trial = afterMending(candidate.trial, ruling?.trial);
  const finding = judged({ ...candidate, trial }, statements);
  const dropped = whyDropped(candidate.finding, trial);
  if (dropped) return { finding, rejection: dropped };
  if (isRegression(finding)) {
    const dissent = ruling?.verdict === 'rejected' && { dissent: ruling.reason };
    return { finding: { ...finding, question: false, ...dissent }, rejection: null };
  }
  if (ruling?.verdict === 'rejected') {
    const meant = finding.intended ? ` The change says: "${finding.intended}"` : '';
    return { finding, rejection: ruling.reason + meant };
  }
  const tooWeak =
    ruling?.verdict === 'unconfirmed' && !finding.question && !finding.proven && !isAtLeast(finding.priority, 'P1');
  return { finding, rejection: tooWeak ? `The validator could not confirm it: ${ruling.reason}` : null };
}

/** `candidates` are in the order of their numbers. A regression goes as a repeat only if another stands for it. */
export function settleAll(
  candidates: Candidate[],
  statements: string[],
): { upheld: JudgedFinding[]; rejected: RejectedFinding[] } {
  const settled = candidates.map((candidate) => settle(candidate, statements));
  for (const [index, one] of settled.entries()) {
    const { verdict, repeats, reason = '' } = candidates[index]?.ruling ?? {};
    const original = verdict === 'rejected' && repeats ? settled[repeats - 1] : undefined;
    if (original && original !== one && original.rejection === null && isRegression(original.finding)) {
      one.rejection ??= reason;
    }
  }
  return {
    upheld: settled.filter(({ rejection }) => rejection === null).map(({ finding }) => finding),
    rejected: settled.flatMap(({ finding, rejection }) =>
      rejection === null ? [] : { ...finding, reason: rejection },
    ),
  };
}
