import type { NewTicket, Ticket, TicketChange, TicketComment } from '../../domain/ticket.ts';
import type { TicketStore } from '../../store/tickets.ts';
import type { Attachment } from '../tracker/attachments.ts';
import { requireTicket, type Tracker } from '../tracker/tracker.ts';

/** The tracker that needs no account. It lists one project's tickets, and finds any project's by its id. */
export class BuiltinTracker implements Tracker {
  constructor(
    private readonly tickets: TicketStore,
    private readonly project: string,
  ) {}

  find(id: string): Promise<Ticket | null> {
    return this.tickets.find(id);
  }

  listOpen(filter: { label?: string } = {}): Promise<Ticket[]> {
    return this.tickets.all({ project: this.project, label: filter.label, open: true });
  }

  ensureTicket(ticket: NewTicket): Promise<Ticket> {
    return this.tickets.ensure(this.project, ticket);
  }

  async update(id: string, change: TicketChange): Promise<void> {
    await requireTicket(this, id);
    await this.tickets.update(id, change);
  }

  async comments(id: string): Promise<TicketComment[]> {
    await requireTicket(this, id);
    return this.tickets.comments(id);
  }

  async attachments(id: string, comments: TicketComment[]): Promise<Attachment[]> {
    return (await this.tickets.files(id))
      .map((file) => ({ name: file.name, comment: String(file.note), download: () => this.tickets.readFile(file) }))
      .filter(({ comment }) => comments.some((other) => other.id === comment));
  }

  async ensureNote(id: string, note: { key: string; text: string }): Promise<void> {
    await requireTicket(this, id);
    await this.tickets.ensureNote(id, note);
  }

  async putNote(id: string, note: { key: string; text: string }): Promise<void> {
    await requireTicket(this, id);
    await this.tickets.putNote(id, note);
  }

  /** It has no accounts, so a name on a comment proves nothing. */
  async mayWrite(): Promise<boolean> {
    return false;
  }
}
