import { WorkflowExecutionAlreadyStartedError } from '@temporalio/client';
import type { chatReview } from '../../../workflows/chat/review.ts';
import type { ChatCommand } from './parse-command.ts';
import { type Answer, type CommandMessage, rememberOrigin } from '../gateway/builtin/command-message.ts';
import type { Config } from '../../config/schema.ts';
import { UsageError } from '../../domain/errors.ts';
import { parseIncidentRequest } from '../../domain/request.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { ensureIncident, slugFor } from '../../incident/intake.ts';
import type { Services } from '../../services/services.ts';
import { digest } from '../../text/digest.ts';
import { isOutage } from '../../intake/deliveries/dispatcher.ts';
import { type PersistentConnection, withConnection } from '../../daemon/persistent-connection.ts';
import { startIncident } from '../../incident/use-cases/start.ts';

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

export async function beginIncident(
  services: Services,
  temporal: Pick<PersistentConnection, 'current'>,
  received: CommandMessage,
  command: Command<'investigate'>,
): Promise<Answer> {
  const { store, settings, redact } = services;
  const { place, message } = received;
  const project = projectOf(settings.config, command);
  const request = parseIncidentRequest({ complaint: redact(command.complaint), project, via: 'chat' });
  const id = runIdOf(received);
  const intake = { request, id, workflowId: workflowIds.incident(slugFor(request), id) };
  await rememberOrigin(services, received, 'incident', id);
  await ensureIncident(services, intake);
  // Where a reply names only the first message of its thread, the whole thread becomes the incident's.
  const root = message.thread !== undefined && message.thread === message.replyTo ? message.thread : message.id;
  await store.chat.ledger.put('subject', [place.chat, root], id);
  await withConnection(temporal, (connection) => startIncident(connection, intake)).catch((error: unknown) => {
    // The daemon starts every stored incident once Temporal is back.
    if (!isOutage(error)) throw error;
  });
  const promise = ` is open for ${project}. The report will follow here; reply to add a note.`;
  return { incidentId: id, text: [['Incident ', { code: id }, promise]] };
}

export async function beginReview(
  services: Services,
  temporal: Pick<PersistentConnection, 'current'>,
  received: CommandMessage,
  command: Command<'review'>,
): Promise<Answer> {
  const { target } = command;
  const project = projectOf(services.settings.config, command);
  const id = runIdOf(received);
  await rememberOrigin(services, received, 'review', id);
  await withConnection(temporal, ({ client, taskQueue }) =>
    client.workflow.start<typeof chatReview>('chatReview', {
      workflowId: workflowIds.chatReview(id),
      taskQueue,
      args: [{ id, project, target }],
      workflowIdReusePolicy: 'REJECT_DUPLICATE',
      priority: { fairnessKey: id },
    }),
  ).catch((error: unknown) => {
    if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
  });
  return { text: [['Reviewing ', { code: target }, ` in ${project}. The verdict will follow here.`]] };
}
