import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { ConflictError } from '../../domain/errors.ts';
import { parseAs, words } from '../../domain/request-fields.ts';
import { isClosed, type Ticket } from '../../domain/ticket.ts';
import { requireTicket } from '../../integrations/tracker/tracker.ts';
import { type TicketFields, versionOf } from '../../store/tickets.ts';
import {
  fitTitle,
  moveTicket,
  newTicketSchema,
  showTicket,
  type TicketContext,
  type TicketDetail,
  wakeWaitingIncident,
} from './use-cases.ts';

const { title, body, kind, priority } = newTicketSchema.shape;

export const ticketEditSchema = z.strictObject({
  title: title.optional(),
  body: body.unwrap().optional(),
  kind: kind.unwrap().optional(),
  priority: priority.unwrap().optional(),
  version: words(64).optional().describe('The `version` that you read. If it is another by now, the edit is refused.'),
});

export const closingSchema = z.strictObject({ status: z.enum(['done', 'cancelled']).default('done') });

type TicketEdit = z.infer<typeof ticketEditSchema>;

/** A browser changes line ends and drops a first empty line, and that is no edit. */
function readsTheSame(one: string, other: string): boolean {
  const plain = (text: string): string => text.replace(/\r\n?/g, '\n').replace(/^\n+/, '');
  return plain(one) === plain(other);
}

function applyEdit(current: TicketFields, edit: TicketEdit, redact: (text: string) => string): TicketFields {
  const body = edit.body === undefined || readsTheSame(edit.body, current.body) ? current.body : redact(edit.body);
  return {
    ...(edit.title === undefined ? { title: current.title, body } : fitTitle(redact(edit.title), body)),
    kind: edit.kind ?? current.kind,
    priority: edit.priority ?? current.priority,
  };
}

/** Changes the given fields of a built-in ticket. An edit that changes nothing is never stale, so it may be repeated. */
export async function editTicket(context: TicketContext, id: string, input: TicketEdit): Promise<TicketDetail> {
  const { store, redact } = context.services;
  const edit = parseAs(ticketEditSchema, input, 'The edit');
  const ticket = await requireTicket(store.tickets, id);
  await store.tickets.edit(id, (current) => {
    const edited = applyEdit(current, edit, redact);
    if (edit.version === undefined || [edit.version, versionOf(edited)].includes(versionOf(current))) return edited;
    throw new ConflictError(
      `${ticket.id} was edited after you read it, so your edit is not saved: read it again, and keep what you need of both.`,
    );
  });
  if (edit.body !== undefined) await wakeWaitingIncident(context, ticket, `edit-${randomUUID()}`);
  return showTicket(context, id);
}

/** An incident that is running on it goes on, and leaves it closed. One that waits for an answer stops waiting. */
export async function closeTicket(
  context: TicketContext,
  id: string,
  { status }: z.infer<typeof closingSchema>,
): Promise<TicketDetail> {
  await wakeWaitingIncident(context, await moveTicket(context, id, status), `close-${randomUUID()}`);
  return showTicket(context, id);
}

export function mayReopen({ status }: Ticket): boolean {
  return isClosed(status) || status === 'blocked';
}

/** Refuses a ticket that has been taken up since, or a stale page would undo its claim. */
export async function reopenTicket(context: TicketContext, id: string): Promise<TicketDetail> {
  const ticket = await showTicket(context, id);
  if (ticket.status === 'open') return ticket;
  if (!mayReopen(ticket)) {
    const status = ticket.status.replace('_', ' ');
    throw new ConflictError(`${ticket.id} is ${status}: only a closed or blocked ticket can be reopened.`);
  }
  await moveTicket(context, id, 'open');
  return showTicket(context, id);
}
