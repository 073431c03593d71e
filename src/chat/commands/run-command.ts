import { type ChatCommand, parseCommand } from './parse-command.ts';
import { type Answer, type CommandMessage, rememberOrigin } from '../gateway/builtin/command-message.ts';
import { subjectOf } from '../gateway/builtin/mailbox.ts';
import { UsageError } from '../../domain/errors.ts';
import { RetryLaterError } from '../../domain/retry-later.ts';
import { truncate } from '../../domain/text.ts';
import { loadCaseFile } from '../../incident/case-file.ts';
import { documentPath } from '../../incident/document.ts';
import { HELP, renderOverview, renderRefusal } from '../../render/chat-answers.ts';
import { renderChatReport } from '../../render/chat-report.ts';
import { oneLine } from '../../render/terminal.ts';
import type { Services } from '../../services/services.ts';
import { addNote, decideIncident } from '../../incident/use-cases/operate.ts';
import { type PersistentConnection, withConnection } from '../../daemon/persistent-connection.ts';
import { beginIncident, beginReview } from './start-run.ts';

const LATEST = 8;

type AboutIncident = Extract<ChatCommand, { incident: unknown }>;
type Ruling = Extract<ChatCommand, { reason: string }>;

/** The id comes first: a name is of its holder's choosing, and a long one is cut. */
function authorOf({ person, message }: CommandMessage): string {
  const name = oneLine(message.sender.name);
  return name ? `${person} (${truncate(name, 40)})` : person;
}

async function overview({ store }: Services): Promise<Answer> {
  const ids = await store.incidents.ids(LATEST);
  const files = await Promise.all(ids.map((id) => loadCaseFile(store, id)));
  return { text: renderOverview(files, await store.incidents.counters()) };
}

async function decide(
  services: Services,
  temporal: Pick<PersistentConnection, 'current'>,
  received: CommandMessage,
  { verb, incident: incidentId, reason }: Ruling,
): Promise<Answer> {
  const approve = verb === 'approve';
  const { decision, shipment, finishedAt } = await loadCaseFile(services.store, incidentId);
  // The report is posted a moment before the incident closes, and an answer to it may be that quick.
  if (shipment && !finishedAt)
    throw new RetryLaterError(`Incident ${incidentId} is still closing: try again shortly.`, 0);
  if (!approve && decision?.outcome === 'approved' && shipment?.outcome !== 'declined') {
    throw new UsageError(`${decision.by} has approved that fix: close its pull request instead.`);
  }
  if (approve) await rememberOrigin(services, received, 'decision', incidentId);
  await withConnection(temporal, (connection) =>
    decideIncident(services, connection, incidentId, { approve, by: authorOf(received), reason }),
  );
  const done = approve ? ' is approved, and is being shipped.' : ' is rejected.';
  return { incidentId, text: [['The fix of incident ', { code: incidentId }, done]] };
}

async function actOnIncident(
  services: Services,
  temporal: Pick<PersistentConnection, 'current'>,
  received: CommandMessage,
  command: AboutIncident,
): Promise<Answer> {
  const { store, settings } = services;
  if (command.incident === null) return overview(services);
  const { incident } = (await store.incidents.find(command.incident)) ?? {};
  if (!incident) throw new UsageError(`There is no incident ${command.incident}: "status" lists the latest.`);
  const incidentId = incident.id;
  await store.chat.ledger.put('subject', [received.place.chat, received.message.id], incidentId);

  if (command.verb === 'status') {
    return {
      incidentId,
      text: renderChatReport(await loadCaseFile(store, incidentId), documentPath(settings, incident)),
    };
  }
  if (command.verb === 'note') {
    await addNote(services, incidentId, { text: command.text, author: authorOf(received) }, received.id);
    return { incidentId, text: [['Noted on incident ', { code: incidentId }, '.']] };
  }
  return decide(services, temporal, received, { ...command, incident: incidentId });
}

/** Does what a message says, if its sender may ask for it. Safe to repeat, and no model has a part in it. */
export async function runChatCommand(
  services: Services,
  temporal: Pick<PersistentConnection, 'current'>,
  received: CommandMessage,
): Promise<Answer> {
  const { chat, projects } = services.settings.config;
  const { message, person, place } = received;
  const repliesTo = await subjectOf(services, place.chat, message);
  if (!chat.allow.includes(person)) {
    // Somebody who only joins in an incident's thread is told once.
    return { text: renderRefusal(person), ...(!message.addressed && { key: `refused-${person}-${repliesTo}` }) };
  }
  const command = parseCommand(message.text, { projects: Object.keys(projects), repliesTo });
  switch (command.verb) {
    case 'help':
      return { text: HELP };
    case 'investigate':
      return beginIncident(services, temporal, received, command);
    case 'review':
      return beginReview(services, temporal, received, command);
    default:
      return actOnIncident(services, temporal, received, command);
  }
}
