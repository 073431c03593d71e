import { basename } from 'node:path';
import { loadSettings, type Settings } from '../../config/settings.ts';
import { daemonIsRunning } from '../../daemon/presence.ts';
import { withServices } from '../../daemon/with-services.ts';
import { queueObstacle } from '../../domain/sweep/queue.ts';
import { isClosed, type Ticket, type TicketStatus } from '../../domain/ticket.ts';
import { TrackerLookup } from '../../intake/tickets/tracker-lookup.ts';
import * as tickets from '../../intake/tickets/use-cases.ts';
import { fullTicketJson, type TicketJson, ticketJson } from '../../integrations/tracker/json.ts';
import { oneLine } from '../../render/terminal.ts';
import { renderTicket, ticketRow } from '../../render/ticket.ts';
import type { StoredTicket } from '../../store/tickets.ts';
import { readUserBytes } from '../../text/read-user-text.ts';
import { operatorName, readComplaint } from '../input.ts';
import { print, say, table } from '../output.ts';

type Options = { project?: string; json?: boolean };
type CreateOptions = Options & Pick<Ticket, 'kind' | 'priority'> & { body?: string; file?: string; label?: string[] };

const HEADINGS = ['ID', 'PROJECT', 'STATUS', 'KIND', 'PRIORITY', 'ATTEMPTS', 'LABELS', 'TITLE'];

function whyNoRun(settings: Settings, ticket: StoredTicket): string | null {
  const { id, project } = ticket;
  if (isClosed(ticket.status)) return `${id} is closed, so no run starts: reopen it, and label it again.`;
  const byHand = `run "warroom investigate --ticket ${id}"`;
  if (!Object.hasOwn(settings.config.projects, project)) {
    return `The daemon works only on the projects in its config: add ${project} there, or ${byHand}.`;
  }
  // The daemon of a shared database may be on another machine.
  if (settings.env.WARROOM_DATABASE_URL || daemonIsRunning(settings)) return null;
  const isSwept = queueObstacle({ ticket, running: false }) === null;
  const then = isSwept ? `, whose sweep will find ${id}` : ` and label ${id} again`;
  return `No daemon is running: start "warroom serve"${then}, or ${byHand}.`;
}

/** Calls a use case, and prints the ticket that it returns. */
async function report(
  options: Options,
  useCase: (context: tickets.TicketContext) => Promise<StoredTicket>,
): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) => {
    const lookup = new TrackerLookup(services, options.project);
    function canStartRun(ticket: StoredTicket): boolean {
      const obstacle = whyNoRun(services.settings, ticket);
      say(obstacle ?? `The daemon will start a run on ${ticket.id}.`);
      return obstacle === null;
    }
    const changed = await useCase({ services, command: { placeOf: (id) => lookup.placeOf(id), canStartRun } });
    const ticket = await fullTicketJson(services.store, changed);
    print(options, ticket, renderTicket(ticket));
  });
}

export async function listTickets(options: Options & { label?: string; all?: boolean }): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) => {
    const found: TicketJson[] = [];
    for (const ticket of await new TrackerLookup(services, options.project).list(options))
      found.push(await ticketJson(services.store, ticket));
    const none = options.label
      ? `No ticket has the label "${oneLine(options.label)}".`
      : 'No tickets. File one with: warroom tickets create "what is wrong"';
    print(options, found, found.length > 0 ? table([HEADINGS, ...found.map(ticketRow)]) : none);
  });
}

export function showTicket(id: string, options: Options): Promise<void> {
  return report(options, (context) => tickets.showTicket(context, id));
}

export async function createTicket(words: string[], options: CreateOptions): Promise<void> {
  const { kind, priority, label: labels } = options;
  const body = options.body ?? (await readComplaint([], options.file)).complaint;
  const ticket = { title: words.join(' '), body, kind, priority, labels, creator: operatorName() };
  await report(options, (context) => tickets.createTicket(context, ticket));
}

export async function commentOnTicket(
  id: string,
  words: string[],
  options: Options & { file?: string; attach?: string[] },
): Promise<void> {
  const { complaint: text } = await readComplaint(words, options.file);
  const read = async (path: string) => ({
    name: basename(path),
    base64: (await readUserBytes(path)).toString('base64'),
  });
  const files = await Promise.all((options.attach ?? []).map(read));
  await report(options, (context) => tickets.commentOnTicket(context, id, { text, files, author: operatorName() }));
}

export function labelTicket(id: string, label: string, options: Options & { remove?: boolean }): Promise<void> {
  return report(options, (context) =>
    tickets.labelTicket(context, id, { [options.remove ? 'remove' : 'add']: [label] }),
  );
}

export function moveTicket(id: string, status: TicketStatus, options: Options): Promise<void> {
  return report(options, (context) => tickets.moveTicket(context, id, status));
}
