import type { CaseFile, Shipment } from './case-file.ts';
import { finalStateOf, headlineOf } from './incident-state.ts';
import type { TicketStatus } from './ticket.ts';

export interface TicketOutcome {
  status: TicketStatus;
  /** One sentence of plain text. */
  reason: string;
}

/** The fix is sound and only the forge was in the way, so there is no need to investigate again. */
export function onlyShippingFailed(shipment: Shipment | null): boolean {
  return shipment?.outcome === 'declined' && ['push-failed', 'pr-create-failed'].includes(shipment.reason);
}

function whyUnshipped({ decision, judgement, shipment }: CaseFile): string {
  if (decision?.outcome === 'expired') return 'Nobody approved the fix in time.';
  if (judgement?.condition) return `The fix holds on a condition: ${judgement.condition}`;
  return shipment?.outcome === 'skipped' ? shipment.detail : 'The fix has not been shipped.';
}

/** What becomes of a ticket, given where its incident stands. */
export function ticketOutcome(file: CaseFile): TicketOutcome {
  const { judgement, shipment, decision, aftermath, relapse, stoodDown } = file;
  // A later attempt speaks for itself, so the ticket hears how this one had ended.
  const state = finalStateOf({ ...file, retriedAs: null, shipping: null });
  switch (state) {
    case 'did-not-hold':
      return { status: 'open', reason: relapse?.detail ?? '' };
    case 'merged':
      return { status: 'done', reason: aftermath?.detail ?? '' };
    case 'closed-unmerged':
      return { status: 'blocked', reason: aftermath?.detail ?? '' };
    case 'stalled':
      return { status: 'in_review', reason: aftermath?.detail ?? '' };
    case 'in-pull-request':
      return { status: 'solved', reason: 'A pull request with the fix is open.' };
    case 'draft-pull-request':
      return { status: 'solved', reason: 'A draft pull request with the fix is open.' };
    case 'on-branch':
    case 'draft-branch':
      return { status: 'solved', reason: 'The fix is on a local branch, since the project has no forge.' };
    case 'cancelled':
      return { status: 'open', reason: 'The run was cancelled, and the ticket is released.' };
    case 'stood-down':
      return { status: file.cancelled ? 'open' : 'in_review', reason: `warroom stood down. ${stoodDown}` };
    case 'covered':
      return { status: 'in_review', reason: `${headlineOf(file, state)}.` };
    case 'turned-down':
      return {
        status: 'blocked',
        reason: `A person rejected the fix${decision?.reason ? `: ${decision.reason}` : '.'}`,
      };
  }
  if (!judgement || judgement.verdict === 'inconclusive' || judgement.verdict === 'rejected') {
    return { status: 'blocked', reason: judgement?.reasoning ?? 'No verdict was reached.' };
  }
  if (shipment?.outcome === 'declined') {
    return { status: 'in_review', reason: `The shipper declined the fix (${shipment.reason}): ${shipment.detail}` };
  }
  return { status: 'in_review', reason: whyUnshipped(file) };
}
