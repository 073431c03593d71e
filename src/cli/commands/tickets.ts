import { randomUUID } from 'node:crypto';
import { daemonIsRunning } from '../../daemon/presence.ts';
import { UsageError } from '../../domain/errors.ts';
import { MAX_COMPLAINT_CHARACTERS } from '../../domain/limits.ts';
import { queueObstacle } from '../../domain/sweep/queue.ts';
import {
  builtinNumber,
  canonicalLabel,
  isClosed,
  NEEDS_WARROOM,
  type Ticket,
  type TicketStatus,
} from '../../domain/ticket.ts';
import { fullTicketJson, type TicketJson, ticketJson } from '../../integrations/tracker/json.ts';
import { requestRun } from '../../integrations/tracker/request-run.ts';
import { requireTicket } from '../../integrations/tracker/tracker.ts';
import { oneLine } from '../../render/terminal.ts';
import { renderTicket, ticketRow } from '../../render/ticket.ts';
import { operatorName, readComplaint } from '../input.ts';
import { print, say, table } from '../output.ts';
import { type Place, type TrackerLookup, withTrackerLookup } from '../../intake/tickets/tracker-lookup.ts';

type Options = { project?: string; json?: boolean };
type CreateOptions = Options & Pick<Ticket, 'kind' | 'priority'> & { body?: string; file?: string; label?: string[] };

const HEADINGS = ['ID', 'PROJECT', 'STATUS', 'KIND', 'PRIORITY', 'ATTEMPTS', 'LABELS', 'TITLE'];
/** GitHub's limit, which is the lowest of the trackers'. */
const LABEL_LIMIT = 50;

function labelOf(given: string): string {
  const label = oneLine(given);
  if (label === '' || label.length > LABEL_LIMIT || label.includes(',')) {
    throw new UsageError(
      `"${label}" cannot be a label: give one name of 1 to ${LABEL_LIMIT} characters, without a comma.`,
    );
  }
  return canonicalLabel(label);
}

async function report(
  lookup: TrackerLookup,
  { project, tracker }: Place,
  id: string,
  options: Options,
): Promise<Ticket> {
  const ticket = await fullTicketJson(lookup.store, project, await requireTicket(tracker, id));
  print(options, ticket, renderTicket(ticket));
  return ticket;
}

/** An outside tracker's own webhook starts the run there. */
async function startRun({ settings, store }: TrackerLookup, { project }: Place, ticket: Ticket): Promise<void> {
  if (builtinNumber(ticket.id) === null) return;
  if (isClosed(ticket.status)) return say(`${ticket.id} is closed, so no run starts: reopen it, and label it again.`);
  const byHand = `run "warroom investigate --ticket ${ticket.id}"`;
  if (!Object.hasOwn(settings.config.projects, project)) {
    return say(`The daemon works only on the projects in its config: add ${project} there, or ${byHand}.`);
  }
  // The daemon of a shared database may be on another machine.
  if (!settings.env.WARROOM_DATABASE_URL && !daemonIsRunning(settings)) {
    const isSwept = queueObstacle({ ticket, running: false }) === null;
    const then = isSwept ? `, whose sweep will find ${ticket.id}` : ` and label ${ticket.id} again`;
    return say(`No daemon is running: start "warroom serve"${then}, or ${byHand}.`);
  }
  await requestRun(store, project, ticket, 'cli');
  say(`The daemon will start a run on ${ticket.id}.`);
}

export function listTickets(options: Options & { label?: string; all?: boolean }): Promise<void> {
  return withTrackerLookup(options.project, async (lookup) => {
    const tickets: TicketJson[] = [];
    for (const ticket of await lookup.list(options))
      tickets.push(await ticketJson(lookup.store, ticket.project, ticket));
    const none = options.label
      ? `No ticket has the label "${oneLine(options.label)}".`
      : 'No tickets. File one with: warroom tickets create "what is wrong"';
    print(options, tickets, tickets.length > 0 ? table([HEADINGS, ...tickets.map(ticketRow)]) : none);
  });
}

export function showTicket(id: string, options: Options): Promise<void> {
  return withTrackerLookup(options.project, async (lookup) => {
    await report(lookup, await lookup.placeOf(id), id, options);
  });
}

export async function createTicket(words: string[], options: CreateOptions): Promise<void> {
  const title = oneLine(words.join(' '));
  if (title === '') throw new UsageError('The title is empty: say in a line what is wrong.');
  const labels = (options.label ?? []).map(labelOf);
  const body = options.body ?? (await readComplaint([], options.file)).complaint;
  if (title.length + body.length > MAX_COMPLAINT_CHARACTERS) {
    throw new UsageError(
      `The ticket is over ${MAX_COMPLAINT_CHARACTERS} characters: keep the part that shows the bug.`,
    );
  }
  const { kind, priority } = options;
  await withTrackerLookup(options.project, async (lookup) => {
    const place = await lookup.placeOf();
    const creator = { name: operatorName(), kind: 'person' } as const;
    const ticket = await place.tracker.ensureTicket({
      key: randomUUID(),
      title,
      body,
      kind,
      priority,
      labels,
      creator,
    });
    await report(lookup, place, ticket.id, options);
    if (labels.includes(NEEDS_WARROOM)) await startRun(lookup, place, ticket);
  });
}

export async function labelTicket(id: string, given: string, options: Options & { remove?: boolean }): Promise<void> {
  const label = labelOf(given);
  await withTrackerLookup(options.project, async (lookup) => {
    const place = await lookup.placeOf(id);
    await place.tracker.update(id, options.remove ? { removeLabels: [label] } : { addLabels: [label] });
    const ticket = await report(lookup, place, id, options);
    if (label === NEEDS_WARROOM && !options.remove) await startRun(lookup, place, ticket);
  });
}

export function moveTicket(id: string, status: TicketStatus, options: Options): Promise<void> {
  return withTrackerLookup(options.project, async (lookup) => {
    const place = await lookup.placeOf(id);
    await place.tracker.update(id, { status });
    await report(lookup, place, id, options);
  });
}
