import { NotFoundError } from '../../domain/errors.ts';
import type { NewTicket, Ticket, TicketChange, TicketComment } from '../../domain/ticket.ts';
import type { Permission } from '../http/permission.ts';
import type { Attachment } from './attachments.ts';

/**
 * Where a project's tickets live. Every write may be repeated after a kill at any point.
 * A RetryLaterError is worth another try; a UsageError is final.
 */
export interface Tracker {
  /** Absent from the built-in one, which needs none. It writes nothing. */
  permissions?(): Promise<Permission[]>;
  /** Takes the id in any usual spelling, such as `#41` or a URL. */
  find(id: string): Promise<Ticket | null>;
  /** Every ticket that is neither done nor cancelled, paged to the end. */
  listOpen(filter?: { label?: string }): Promise<Ticket[]>;
  ensureTicket(ticket: NewTicket): Promise<Ticket>;
  update(id: string, change: TicketChange): Promise<void>;
  /** The whole conversation, oldest first. */
  comments(id: string): Promise<TicketComment[]>;
  /** The files of the ticket itself and of `comments`. None is downloaded yet. */
  attachments(id: string, comments: TicketComment[]): Promise<Attachment[]>;
  /** Adds a comment, unless one with this key is there. `text` is Markdown that is already escaped. */
  ensureNote(id: string, note: { key: string; text: string }): Promise<void>;
  /** The same, but a comment that is there is rewritten to say `text`. */
  putNote(id: string, note: { key: string; text: string }): Promise<void>;
  /** Whether an account is one of the project's team. It is named by its login, or on GitLab, Jira and Linear its id. */
  mayWrite(account: string): Promise<boolean>;
}

/** The ticket, which has to exist. */
export async function requireTicket<T>(source: { find(id: string): Promise<T | null> }, id: string): Promise<T> {
  const ticket = await source.find(id);
  if (!ticket) throw new NotFoundError(`There is no ticket "${id}": "warroom tickets list" shows their ids.`);
  return ticket;
}
