import { type Attempt, builtinNumber, type TicketNote } from '../../domain/ticket.ts';
import type { Store } from '../../store/store.ts';
import type { StoredTicket } from '../../store/tickets.ts';

export interface TicketJson extends StoredTicket {
  /** Oldest first. */
  attempts: Attempt[];
}

export async function ticketJson(store: Pick<Store, 'ticketRuns'>, ticket: StoredTicket): Promise<TicketJson> {
  return { ...ticket, attempts: await store.ticketRuns.attempts(ticket.project, ticket.id) };
}

/** With its notes, oldest first. An outside ticket has none here: they are comments in its tracker. */
export async function fullTicketJson(
  store: Pick<Store, 'ticketRuns' | 'tickets'>,
  ticket: StoredTicket,
): Promise<TicketJson & { notes: TicketNote[] }> {
  const notes = builtinNumber(ticket.id) === null ? [] : await store.tickets.notes(ticket.id);
  return { ...(await ticketJson(store, ticket)), notes };
}
