import type { Config } from '../../config/schema.ts';
import { UsageError } from '../../domain/errors.ts';
import { truncate } from '../../domain/text.ts';
import { HELP, renderOverview, renderRefusal } from '../../render/chat-answers.ts';
import { renderChatReport } from '../../render/chat-report.ts';
import { oneLine } from '../../render/terminal.ts';
import { digest } from '../../text/digest.ts';
import { type Answer, type CommandMessage, rememberOrigin } from '../gateway/builtin/command-message.ts';
import { subjectOf } from '../gateway/builtin/mailbox.ts';
import type { ChatContext } from './context.ts';
import { type ChatCommand, parseCommand } from './parse-command.ts';

const LATEST = 8;

type Command<Verb> = Extract<ChatCommand, { verb: Verb }>;
type AboutIncident = Extract<ChatCommand, { incident: unknown }>;
type Ruling = Extract<ChatCommand, { reason: string }>;

/** It follows from the message, so a repeat after a kill starts nothing. */
const runIdOf = ({ id }: CommandMessage): string => digest(id).slice(0, 8);

/** Always a configured one: a chat must not reach whatever repository the daemon happens to run in. */
function projectOf({ projects, chat }: Config, { verb, project }: Command<'investigate' | 'review'>): string {
  const names = Object.keys(projects);
  const chosen = project ?? chat.project ?? (names.length === 1 ? names[0] : undefined);
  if (chosen !== undefined) return chosen;
  if (names.length === 0) throw new UsageError('warroom has no project: have its operator add one to warroom.yaml.');
  throw new UsageError(`Name one of the projects ${names.join(', ')}, as in "${verb} ${names[0]}: …".`);
}

async function investigate(
  context: ChatContext,
  received: CommandMessage,
  command: Command<'investigate'>,
): Promise<Answer> {
  const { services, incidents } = context;
  const { place, message } = received;
  const project = projectOf(services.settings.config, command);
  const id = runIdOf(received);
  await rememberOrigin(services, received, 'incident', id);
  await incidents.start(context, { id, complaint: command.complaint, project, via: 'chat' });
  // Where a reply names only the first message of its thread, the whole thread becomes the incident's.
  const root = message.thread !== undefined && message.thread === message.replyTo ? message.thread : message.id;
  await services.store.chat.ledger.put('subject', [place.chat, root], id);
  const promise = ` is open for ${project}. The report will follow here; reply to add a note.`;
  return { incidentId: id, text: [['Incident ', { code: id }, promise]] };
}

async function review(context: ChatContext, received: CommandMessage, command: Command<'review'>): Promise<Answer> {
  const { services } = context;
  const { target } = command;
  const project = projectOf(services.settings.config, command);
  const id = runIdOf(received);
  await rememberOrigin(services, received, 'review', id);
  await context.startReview(context, { id, project, target });
  return { text: [['Reviewing ', { code: target }, ` in ${project}. The verdict will follow here.`]] };
}

/** The id comes first: a name is of its holder's choosing, and a long one is cut. */
function authorOf({ person, message }: CommandMessage): string {
  const name = oneLine(message.sender.name);
  return name ? `${person} (${truncate(name, 40)})` : person;
}

async function overview(context: ChatContext): Promise<Answer> {
  const { store } = context.services;
  const ids = await store.incidents.ids(LATEST);
  const files = await Promise.all(ids.map((id) => context.incidents.load(context, id)));
  return { text: renderOverview(files, await store.incidents.counters()) };
}

async function decide(
  context: ChatContext,
  received: CommandMessage,
  { verb, incident: incidentId, reason }: Ruling,
): Promise<Answer> {
  const approve = verb === 'approve';
  if (approve) await rememberOrigin(context.services, received, 'decision', incidentId);
  await context.incidents.decide(context, incidentId, { approve, by: authorOf(received), reason });
  const done = approve ? ' is approved, and is being shipped.' : ' is rejected.';
  return { incidentId, text: [['The fix of incident ', { code: incidentId }, done]] };
}

async function actOnIncident(context: ChatContext, received: CommandMessage, command: AboutIncident): Promise<Answer> {
  const { incidents } = context;
  const { store, settings } = context.services;
  if (command.incident === null) return overview(context);
  const { incident } = (await store.incidents.find(command.incident)) ?? {};
  if (!incident) throw new UsageError(`There is no incident ${command.incident}: "status" lists the latest.`);
  const incidentId = incident.id;
  await store.chat.ledger.put('subject', [received.place.chat, received.message.id], incidentId);

  if (command.verb === 'status') {
    return {
      incidentId,
      text: renderChatReport(await incidents.load(context, incidentId), incidents.documentPath(settings, incident)),
    };
  }
  if (command.verb === 'note') {
    await incidents.note(context, incidentId, { text: command.text, author: authorOf(received) }, received.id);
    return { incidentId, text: [['Noted on incident ', { code: incidentId }, '.']] };
  }
  return decide(context, received, { ...command, incident: incidentId });
}

/** Does what a message says, if its sender may ask for it. Safe to repeat, and no model has a part in it. */
export async function runChatCommand(context: ChatContext, received: CommandMessage): Promise<Answer> {
  const { chat, projects } = context.services.settings.config;
  const { message, person, place } = received;
  const repliesTo = await subjectOf(context.services, place.chat, message);
  if (!chat.allow.includes(person)) {
    // Somebody who only joins in an incident's thread is told once.
    return { text: renderRefusal(person), ...(!message.addressed && { key: `refused-${person}-${repliesTo}` }) };
  }
  const command = parseCommand(message.text, { projects: Object.keys(projects), repliesTo });
  switch (command.verb) {
    case 'help':
      return { text: HELP };
    case 'investigate':
      return investigate(context, received, command);
    case 'review':
      return review(context, received, command);
    default:
      return actOnIncident(context, received, command);
  }
}
