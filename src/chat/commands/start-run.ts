import type { Config } from '../../config/schema.ts';
import { UsageError } from '../../domain/errors.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { digest } from '../../text/digest.ts';
import { type Answer, type CommandMessage, rememberOrigin } from '../gateway/builtin/command-message.ts';
import type { ChatContext } from './context.ts';
import type { ChatCommand } from './parse-command.ts';

type Command<Verb> = Extract<ChatCommand, { verb: Verb }>;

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

export async function investigate(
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

export async function review(
  context: ChatContext,
  received: CommandMessage,
  command: Command<'review'>,
): Promise<Answer> {
  const { services, workflows } = context;
  const { target } = command;
  const project = projectOf(services.settings.config, command);
  const id = runIdOf(received);
  await rememberOrigin(services, received, 'review', id);
  await workflows.start('chatReview', workflowIds.chatReview(id), { id, project, target });
  return { text: [['Reviewing ', { code: target }, ` in ${project}. The verdict will follow here.`]] };
}
