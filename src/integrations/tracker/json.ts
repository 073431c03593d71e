import { type Attempt, builtinNumber, type Ticket, type TicketNote } from '../../domain/ticket.ts';
import type { Store } from '../../store/store.ts';

export interface TicketJson extends Ticket {
  project: string;
  /** Oldest first. */
  attempts: Attempt[];
}

export async function ticketJson(store: Store, project: string, ticket: Ticket): Promise<TicketJson> {
  const attempts = await store.ticketRuns.attempts(project, ticket.id);
  return {
    ...ticket,
    project,
    attempts: attempts.map(({ incidentId, at, outcome, note }) => ({ incidentId, at, outcome, note })),
  };
}

/** With its notes, oldest first. An outside ticket has none here: they are comments in its tracker. */
export async function fullTicketJson(
  store: Store,
  project: string,
  ticket: Ticket,
): Promise<TicketJson & { notes: TicketNote[] }> {
  const notes = builtinNumber(ticket.id) === null ? [] : await store.tickets.notes(ticket.id);
  return { ...(await ticketJson(store, project, ticket)), notes };
}
