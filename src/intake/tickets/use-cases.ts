import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { type ProjectChoice, selectProject } from '../../config/select-project.ts';
import { UsageError } from '../../domain/errors.ts';
import { MAX_COMPLAINT_CHARACTERS } from '../../domain/limits.ts';
import { truncate } from '../../domain/text.ts';
import {
  type Actor,
  type Attempt,
  canonicalLabel,
  NEEDS_WARROOM,
  TICKET_KINDS,
  TICKET_PRIORITIES,
  type TicketNote,
} from '../../domain/ticket.ts';
import type { StoredTicket } from '../../store/tickets.ts';
import type { Backend } from '../../server/backend.ts';
import { NotFoundError } from '../../server/errors.ts';
import { pageSize, words } from '../../domain/request-fields.ts';

const label = words(50).overwrite(canonicalLabel);
const labels = z.array(label).max(50).default([]);

export const ticketQuerySchema = z.object({
  project: words(200).optional(),
  label: label.optional(),
  state: z.enum(['open', 'all']).default('open').describe('`open` leaves out those that are done or cancelled.'),
  before: words(20).optional().describe('The `next` of the page before.'),
  limit: pageSize,
});

export const newTicketSchema = z.strictObject({
  title: words(250),
  body: z.string().max(MAX_COMPLAINT_CHARACTERS).default('').describe('Markdown.'),
  project: words(200).optional().describe('Needed where there are several.'),
  kind: z.enum(TICKET_KINDS).default('bug'),
  priority: z.enum(TICKET_PRIORITIES).default('none'),
  labels,
  creator: words(80).default('operator'),
  key: words(200).optional().describe('Two requests with one key make one ticket.'),
});

export const labelChangeSchema = z.strictObject({ add: labels, remove: labels });

export interface TicketDetail extends StoredTicket {
  attempts: Attempt[];
  notes: TicketNote[];
}

async function requireTicket({ services }: Backend, id: string): Promise<StoredTicket> {
  const ticket = await services.store.tickets.find(id);
  if (!ticket)
    throw new NotFoundError(`The built-in tracker has no ticket "${id}": list the tickets to see their ids.`);
  return ticket;
}

async function askForRun(
  { services, wake }: Backend,
  { id, project, title, body }: StoredTicket,
  occasion: string,
): Promise<void> {
  const complaint = truncate(`${title}\n\n${body}`, MAX_COMPLAINT_CHARACTERS);
  await services.store.deliveries.enqueue({
    key: `api-${id}-${occasion}`,
    source: 'api',
    action: { kind: 'investigate', project, ticket: id, complaint, via: 'label' },
  });
  wake();
}

function projectNamed({ services: { settings } }: Backend, { project, repo }: ProjectChoice): string {
  const names = Object.keys(settings.config.projects);
  if (repo !== undefined) return selectProject(settings.config, { repo }, settings.home).name;
  if (names.length === 0) throw new UsageError('No project is configured: add one to warroom.yaml.');
  if (project === undefined && names.length > 1)
    throw new UsageError(`Give the "project": one of ${names.join(', ')}.`);
  return selectProject(settings.config, { project }, settings.home).name;
}

export function listTickets(
  { services }: Backend,
  { state, ...query }: z.infer<typeof ticketQuerySchema>,
): Promise<{ tickets: StoredTicket[]; next: string | null }> {
  return services.store.tickets.page({ ...query, open: state === 'open' });
}

export async function showTicket(backend: Backend, id: string): Promise<TicketDetail> {
  const { tickets, ticketRuns } = backend.services.store;
  const ticket = await requireTicket(backend, id);
  return {
    ...ticket,
    attempts: await ticketRuns.attempts(ticket.project, ticket.id),
    notes: await tickets.notes(ticket.id),
  };
}

/** `repo` stands in for a project where none is configured. */
export async function createTicket(
  backend: Backend,
  input: z.infer<typeof newTicketSchema> & Pick<ProjectChoice, 'repo'>,
  by: Actor['kind'] = 'person',
): Promise<StoredTicket> {
  const { store, redact } = backend.services;
  const { project, repo, creator, title, body, key = randomUUID(), ...fields } = input;
  const ticket = await store.tickets.ensure(projectNamed(backend, { project, repo }), {
    ...fields,
    key: `api-${key}`,
    title: redact(title),
    body: redact(body),
    creator: { name: creator, kind: by },
  });
  if (ticket.labels.includes(NEEDS_WARROOM)) await askForRun(backend, ticket, 'created');
  return ticket;
}

/** Adding `needs-warroom` asks for a run. */
export async function labelTicket(
  backend: Backend,
  id: string,
  { add, remove }: z.infer<typeof labelChangeSchema>,
): Promise<StoredTicket> {
  const ticket = await requireTicket(backend, id);
  await backend.services.store.tickets.update(ticket.id, { addLabels: add, removeLabels: remove });
  if (add.includes(NEEDS_WARROOM)) await askForRun(backend, ticket, randomUUID());
  return requireTicket(backend, id);
}
