import type { TicketComment } from './ticket.ts';

/** Opens the comment with the question. The ticket itself thus shows that it was asked, whichever store asked. */
export const QUESTION_HEADING = 'warroom could not reproduce this';

/** How the wait for an answer ended. `next` is the incident that goes on with the ticket. */
export type WaitEnding =
  | { outcome: 'answered' | 'superseded'; next: string }
  /** `closed`: the ticket was. `unreadable`: the tracker could not be read at the deadline. */
  | { outcome: 'expired' | 'cancelled' | 'closed' | 'unreadable' };

/** What the reporter was asked about a bug that could not be reproduced. */
export interface ReporterQuestion {
  text: string;
  /** Null where nothing stays to wait, as in a CI job. */
  deadline: string | null;
  /** A digest of the ticket's body, since an edit of that is an answer too. */
  body: string;
  ending?: WaitEnding;
}

export function awaitsAnswer({ question }: { question?: ReporterQuestion | null }): boolean {
  return Boolean(question?.deadline && !question.ending);
}

/** True while the wait lasts, and if it has led to another incident or the ticket is closed. */
export function needsNobody({ deadline, ending }: ReporterQuestion): boolean {
  return deadline !== null && (!ending || 'next' in ending || ending.outcome === 'closed');
}

export function isQuestion({ own, body }: TicketComment): boolean {
  return own && body.startsWith(`**${QUESTION_HEADING}`);
}
