import type { CaseFile, Decision, Remark } from './case-file.ts';
import { whyNoFix } from './shipping.ts';
import { shortSha } from './text.ts';

/** What decides between a stop and the push. It changes only under the incident's lock. */
export type Gate = Pick<CaseFile, 'decision' | 'cancelled' | 'cancelledBy' | 'shipping' | 'shipment' | 'retriedAs'>;

type Case = Gate & Pick<CaseFile, 'judgement' | 'proof' | 'finishedAt'>;

const SHORTEST_TREE = 7;

function sentence(what: string, { by, reason }: Partial<Remark>): string {
  return `${by ?? 'A person'} ${what}${reason ? `: ${reason.replace(/\.$/, '')}.` : '.'}`;
}

function cancellationOf({ cancelled, cancelledBy }: Gate): string | null {
  return cancelled ? sentence('cancelled the run', cancelledBy ?? {}) : null;
}

function rejectionOf({ decision }: Gate): string | null {
  return decision?.outcome === 'rejected' ? sentence('rejected the fix', decision) : null;
}

/** The stop that forbids a push, or null. A rejection does not bar an edit that somebody has asked to ship since. */
export function whyStopped(gate: Gate, amended = false): string | null {
  return cancellationOf(gate) ?? (amended && gate.shipping ? null : rejectionOf(gate));
}

function whyTooLate({ shipment, shipping }: Gate): string | null {
  if (shipment?.outcome === 'shipped') return 'Its fix has shipped already: close the pull request to undo that.';
  return shipping === 'pushing' ? 'Its fix is being pushed already: close the pull request to undo that.' : null;
}

/** Whether the investigation or a shipment is still to come to its end. */
export function isUnderway({ finishedAt, shipment, shipping }: Case): boolean {
  return Boolean(shipping) || (!finishedAt && !shipment);
}

/** `shipperRuns` covers a shipper that has not reached its first step. */
export function whyNotCancel(file: Case, shipperRuns = false): string | null {
  const late = whyTooLate(file);
  if (late || shipperRuns || isUnderway(file) || (file.cancelled && !file.finishedAt)) return late;
  return 'It has finished, so there is nothing to cancel.';
}

function whyStale({ proof }: Case, seen: string | undefined): string | null {
  const tree = proof?.tree ?? '';
  if (!seen || (seen.length >= SHORTEST_TREE && tree.startsWith(seen))) return null;
  return `Its fix is the tree ${shortSha(tree)}, and not ${shortSha(seen)}: read the fix again, then decide.`;
}

/** Why an approval belongs to a later attempt, or null. */
export function whySuperseded({ retriedAs }: Gate): string | null {
  return retriedAs ? `It was tried again as incident ${retriedAs.id}: decide on that one.` : null;
}

/** Why an approval or a rejection does not count, or null if it does. */
export function whyNotDecide(file: Case, { outcome, tree }: Decision): string | null {
  if (!file.judgement && !file.finishedAt) return 'It has not finished: wait for its verdict, or cancel it.';
  const noFix = whyNoFix(file);
  if (noFix) return `It has no fix to approve or reject. ${noFix}`;
  if (outcome === 'rejected') return whyTooLate(file) ?? whyStale(file, tree);

  if (file.shipment?.outcome === 'shipped') return 'Its fix has shipped already.';
  if (!file.finishedAt) return 'It has not finished: wait, and approve the fix if it then needs that.';
  const stop = whyStopped(file);
  if (stop) return `${stop} Retry the incident to go on.`;
  return whySuperseded(file) ?? whyStale(file, tree);
}
