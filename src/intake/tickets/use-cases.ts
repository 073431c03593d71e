import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { type ProjectChoice, selectProject } from '../../config/select-project.ts';
import { UsageError } from '../../domain/errors.ts';
import { MAX_ATTACHMENT_BYTES, MAX_ATTACHMENTS, MAX_COMPLAINT_CHARACTERS, mebibytes } from '../../domain/limits.ts';
import { idempotencyKey, pageSize, parseAs, words } from '../../domain/request-fields.ts';
import { truncate } from '../../domain/text.ts';
import {
  type Actor,
  builtinNumber,
  canonicalLabel,
  isClosed,
  NEEDS_WARROOM,
  TICKET_KINDS,
  TICKET_PRIORITIES,
  type Ticket,
} from '../../domain/ticket.ts';
import { fullTicketJson } from '../../integrations/tracker/json.ts';
import { requireTicket } from '../../integrations/tracker/tracker.ts';
import { oneLine } from '../../render/terminal.ts';
import { renderNotStarted } from '../../render/ticket-note.ts';
import { type StoredTicket, versionOf } from '../../store/tickets.ts';
import type { IntakeServices } from '../context.ts';
import { waitingIncident } from './answers.ts';
import { builtinPlace, type Place } from './tracker-lookup.ts';

/** GitHub's limit, which is the lowest of the trackers'. */
const LABEL_LIMIT = 50;
const TITLE_LIMIT = 250;

const label = words(LABEL_LIMIT).overwrite(canonicalLabel);
const labels = z.array(label).max(50).default([]);

export const ticketQuerySchema = z.object({
  q: words(200).optional().describe('Words that its id, title, body or labels must hold.'),
  project: words(200).optional(),
  label: label.optional(),
  state: z.enum(['open', 'all']).default('open').describe('`open` leaves out those that are done or cancelled.'),
  before: words(20).optional().describe('The `next` of the page before.'),
  limit: pageSize,
});

export const newTicketSchema = z.strictObject({
  title: words(MAX_COMPLAINT_CHARACTERS).describe(
    `Past ${TITLE_LIMIT} characters it is cut, and the body starts with it whole.`,
  ),
  body: z.string().max(MAX_COMPLAINT_CHARACTERS).default('').describe('Markdown.'),
  project: words(200).optional().describe('Needed where there are several.'),
  kind: z.enum(TICKET_KINDS).default('bug'),
  priority: z.enum(TICKET_PRIORITIES).default('none'),
  labels,
  creator: words(80).default('operator'),
  key: idempotencyKey('ticket'),
});

const attachedFile = z.strictObject({
  name: words(255).overwrite(oneLine),
  base64: z
    .string()
    .max(Math.ceil(MAX_ATTACHMENT_BYTES / 3) * 4, `it is over ${mebibytes(MAX_ATTACHMENT_BYTES)}`)
    .refine((text) => !/[^A-Za-z0-9+/=]/.test(text), 'it is not base64'),
});

export const newCommentSchema = z.strictObject({
  text: z.string().trim().max(MAX_COMPLAINT_CHARACTERS).default('').describe('Markdown.'),
  author: words(80).default('operator'),
  files: z.array(attachedFile).max(MAX_ATTACHMENTS).default([]).describe('Logs and screenshots.'),
  key: idempotencyKey('comment'),
});

export const labelChangeSchema = z.strictObject({ add: labels, remove: labels });

export interface TicketContext {
  services: IntakeServices;
  /** Tells the dispatcher that the outbox has a new row. */
  wake?(): void;
  /** Only a command has these. It also reaches outside trackers, and may have no daemon to start a run. */
  command?: { placeOf(id?: string): Promise<Place>; canStartRun(ticket: StoredTicket): boolean };
}

export type TicketDetail = Awaited<ReturnType<typeof fullTicketJson>> & { version: string };

/** GitLab and the dashboard take a comma for the end of a label. One that has a comma can still be taken off. */
function newLabel(given: string): string {
  const name = oneLine(given);
  if (label.safeParse(name).success && !name.includes(',')) return canonicalLabel(name);
  throw new UsageError(
    `"${name}" cannot be a label: give one name of 1 to ${LABEL_LIMIT} characters, without a comma.`,
  );
}

function requireTitle(title: string): void {
  if (oneLine(title) === '') throw new UsageError('The title is empty: say in a line what is wrong.');
}

/** A title is one line. One that is too long is cut, and the body starts with it whole. */
export function fitTitle(given: string, body: string): Pick<Ticket, 'title' | 'body'> {
  requireTitle(given);
  const title = oneLine(given);
  const isKept = title.length <= TITLE_LIMIT || body.startsWith(title);
  return { title: truncate(title, TITLE_LIMIT), body: isKept ? body : `${title}\n\n${body}`.trim() };
}

async function placeOf({ services, command }: TicketContext, id: string): Promise<Place> {
  const { tickets } = services.store;
  return command?.placeOf(id) ?? builtinPlace(tickets, (await requireTicket(tickets, id)).project);
}

async function reload({ project, tracker }: Place, id: string): Promise<StoredTicket> {
  return { ...(await requireTicket(tracker, id)), project };
}

/** Does for a built-in ticket what a label's webhook does for an outside one. */
async function askForRun(
  { services, wake, command }: TicketContext,
  ticket: StoredTicket,
  occasion: string,
): Promise<void> {
  const { id, project, title, body } = ticket;
  if (builtinNumber(id) === null || command?.canStartRun(ticket) === false) return;
  if (isClosed(ticket.status)) {
    const text = renderNotStarted('The ticket is closed: reopen it.', '');
    await builtinPlace(services.store.tickets, project).tracker.ensureNote(id, { key: `closed-${occasion}`, text });
    return;
  }
  const complaint = services.redact(truncate(`${title}\n\n${body}`.trim(), MAX_COMPLAINT_CHARACTERS));
  const source = command ? 'cli' : 'api';
  await services.store.deliveries.enqueue({
    key: `${source}-${id}-${occasion}`,
    source,
    action: { kind: 'investigate', project, ticket: id, complaint, via: 'label' },
  });
  wake?.();
}

/** Has an incident that waits for the reporter's answer read the ticket now. */
export async function wakeWaitingIncident(
  { services, wake, command }: TicketContext,
  { id, project }: StoredTicket,
  occasion: string,
): Promise<void> {
  const action = { kind: 'answer', project, ticket: id } as const;
  if (!(await waitingIncident(services, action))) return;
  const source = command ? 'cli' : 'api';
  await services.store.deliveries.enqueue({ key: `${source}-${id}-${occasion}`, source, action });
  wake?.();
}

function projectNamed({ settings }: IntakeServices, { project, repo }: ProjectChoice): string {
  const names = Object.keys(settings.config.projects);
  if (repo !== undefined) return selectProject(settings.config, { repo }, settings.home).name;
  if (names.length === 0) throw new UsageError('No project is configured: add one to warroom.yaml.');
  if (project === undefined && names.length > 1)
    throw new UsageError(`Give the "project": one of ${names.join(', ')}.`);
  return selectProject(settings.config, { project }, settings.home).name;
}

/** A page of the built-in tracker. */
export function listTickets(
  { services }: TicketContext,
  { state, ...query }: z.infer<typeof ticketQuerySchema>,
): Promise<{ tickets: StoredTicket[]; next: string | null }> {
  return services.store.tickets.page({ ...query, open: state === 'open' });
}

export async function showTicket(context: TicketContext, id: string): Promise<TicketDetail> {
  const ticket = await reload(await placeOf(context, id), id);
  return { ...(await fullTicketJson(context.services.store, ticket)), version: versionOf(ticket) };
}

/** `repo` stands in for a project where none is configured. */
export async function createTicket(
  context: TicketContext,
  { repo, labels: given = [], ...input }: z.input<typeof newTicketSchema> & Pick<ProjectChoice, 'repo'>,
  by: Actor['kind'] = 'person',
): Promise<StoredTicket> {
  const { services, command } = context;
  requireTitle(input.title);
  const asked = parseAs(newTicketSchema, { ...input, labels: given.map(newLabel) }, 'The ticket');
  const { project, creator, key = randomUUID(), ...fields } = asked;
  const place =
    (await command?.placeOf()) ?? builtinPlace(services.store.tickets, projectNamed(services, { project, repo }));
  const made = await place.tracker.ensureTicket({
    ...fields,
    key: `api-${key}`,
    ...fitTitle(services.redact(fields.title), services.redact(fields.body)),
    creator: { name: creator, kind: by },
  });
  const ticket = { ...made, project: place.project };
  if (ticket.labels.includes(NEEDS_WARROOM)) await askForRun(context, ticket, 'created');
  return ticket;
}

/** Adding `needs-warroom` asks for a run. */
export async function labelTicket(
  context: TicketContext,
  id: string,
  { add = [], remove = [] }: z.input<typeof labelChangeSchema>,
): Promise<StoredTicket> {
  const change = parseAs(labelChangeSchema, { add: add.map(newLabel), remove }, 'The label');
  const place = await placeOf(context, id);
  await place.tracker.update(id, { addLabels: change.add, removeLabels: change.remove });
  const ticket = await reload(place, id);
  if (change.add.includes(NEEDS_WARROOM)) await askForRun(context, ticket, randomUUID());
  return ticket;
}

/** Built-in tickets only: elsewhere the comment would come from warroom's account, and not from its author's. */
export async function commentOnTicket(
  context: TicketContext,
  id: string,
  input: z.input<typeof newCommentSchema>,
): Promise<TicketDetail> {
  const { store, redact } = context.services;
  const { text, author, files, key = randomUUID() } = parseAs(newCommentSchema, input, 'The comment');
  if (text === '' && files.length === 0) throw new UsageError('The comment is empty: give some text or a file.');
  if (builtinNumber(id) === null) throw new UsageError(`${id} is not a built-in ticket: comment on it in its tracker.`);
  const ticket = await requireTicket(store.tickets, id);
  const comment = { key: `comment-${key}`, author: oneLine(author), text: redact(text).replaceAll('\0', ''), files };
  await store.tickets.ensureComment(id, comment);
  await wakeWaitingIncident(context, ticket, comment.key);
  return showTicket(context, id);
}

export async function moveTicket(context: TicketContext, id: string, status: Ticket['status']): Promise<StoredTicket> {
  const place = await placeOf(context, id);
  await place.tracker.update(id, { status });
  return reload(place, id);
}
