import type { CaseFile, Shipment } from './case-file.ts';
import type { TicketStatus } from './ticket.ts';

export interface TicketOutcome {
  status: TicketStatus;
  /** One sentence of plain text. */
  reason: string;
}

type Facts = Pick<CaseFile, 'judgement' | 'shipment' | 'cancelled' | 'cover' | 'decision' | 'aftermath'>;

/** The fix is sound and only the forge was in the way, so there is no need to investigate again. */
export function onlyShippingFailed(shipment: Shipment | null): boolean {
  return shipment?.outcome === 'declined' && ['push-failed', 'pr-create-failed'].includes(shipment.reason);
}

/** What becomes of a ticket. The first row that fits decides. */
export function ticketOutcome({ judgement, shipment, cancelled, cover, decision, aftermath }: Facts): TicketOutcome {
  if (aftermath?.outcome === 'merged') return { status: 'done', reason: aftermath.detail };
  if (aftermath?.outcome === 'closed') return { status: 'blocked', reason: aftermath.detail };
  if (aftermath) return { status: 'in_review', reason: aftermath.detail };
  if (shipment?.outcome === 'shipped') return { status: 'solved', reason: 'A pull request with the fix is open.' };
  if (cancelled) return { status: 'open', reason: 'The run was cancelled, and the ticket is released.' };
  if (cover) return { status: 'in_review', reason: 'An open pull request already fixes this.' };
  if (decision?.outcome === 'rejected') {
    return { status: 'blocked', reason: `A person rejected the fix${decision.reason ? `: ${decision.reason}` : '.'}` };
  }
  if (!judgement || judgement.verdict === 'inconclusive' || judgement.verdict === 'rejected') {
    return { status: 'blocked', reason: judgement?.reasoning ?? 'No verdict was reached.' };
  }
  if (shipment?.outcome === 'declined') {
    return { status: 'in_review', reason: `The shipper declined the fix (${shipment.reason}): ${shipment.detail}` };
  }
  if (decision?.outcome === 'expired') return { status: 'in_review', reason: 'Nobody approved the fix in time.' };
  if (judgement.condition)
    return { status: 'in_review', reason: `The fix holds on a condition: ${judgement.condition}` };
  return { status: 'in_review', reason: shipment?.detail ?? 'The fix has not been shipped.' };
}
