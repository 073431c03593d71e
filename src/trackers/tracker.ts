import type { Ticket, TicketStatus } from '../domain/ticket.ts';

export interface NewTicket extends Pick<Ticket, 'title' | 'body' | 'kind' | 'priority' | 'labels' | 'creator'> {
  /** Tickets with the same key are the same ticket. */
  key: string;
}

export interface TicketChange {
  status?: TicketStatus;
  addLabels?: string[];
  removeLabels?: string[];
  /** Assigns warroom, or takes it off. Other assignees stay. */
  assigned?: boolean;
}

/**
 * Where a project's tickets live. Every write may be repeated after a kill at any point.
 * A RetryLaterError is worth another try; a UsageError is final.
 */
export interface Tracker {
  /** Takes the id in any usual spelling, such as `#41` or a URL. */
  find(id: string): Promise<Ticket | null>;
  /** Every ticket that is neither done nor cancelled, paged to the end. */
  listOpen(filter?: { label?: string }): Promise<Ticket[]>;
  ensureTicket(ticket: NewTicket): Promise<Ticket>;
  update(id: string, change: TicketChange): Promise<void>;
  /** Adds a comment, unless one with this key is there. `text` is Markdown that is already escaped. */
  ensureNote(id: string, note: { key: string; text: string }): Promise<void>;
}
