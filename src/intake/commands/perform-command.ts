import { selectProject } from '../../config/select-project.ts';
import type { CommandAction, CommentPlace, NewComment } from '../../domain/delivery.ts';
import { UsageError } from '../../domain/errors.ts';
import { MAX_HOURLY_COMMANDS } from '../../domain/limits.ts';
import type { Project } from '../../domain/project.ts';
import { truncate } from '../../domain/text.ts';
import { ensureComment } from '../../integrations/forge/comments.ts';
import { forgeOfPull } from '../../integrations/project-forge.ts';
import { withoutLocalPaths } from '../../render/local-paths.ts';
import { inline } from '../../render/markdown.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import type { StoredDelivery } from '../../store/deliveries.ts';
import { digest } from '../../text/digest.ts';
import { type Access, authoriseCommand } from './authorise.ts';
import { commandOnPullRequest } from './on-pull-request.ts';
import { commandOnTicket } from './on-ticket.ts';
import type { CommandUseCases, Order } from './order.ts';

const HOUR_MS = 3_600_000;
const NAME_LIMIT = 80;
const ANSWER_LIMIT = 500;

/** The ticket or the pull request that a comment is on. */
interface Conversation {
  service: Access;
  bodyOf(comment: NewComment): Promise<string>;
  carryOut(order: Order): Promise<string>;
  /** Safe to repeat. */
  answer(key: string, text: string): Promise<unknown>;
}

async function openConversation(
  context: UseCaseContext,
  project: Project,
  on: CommentPlace,
  useCases: CommandUseCases,
): Promise<Conversation> {
  const { projects, settings } = context.services;
  if ('ticket' in on) {
    const tracker = await projects.tracker(project, on.ticket);
    return {
      service: tracker,
      bodyOf: async ({ id, body }) =>
        body ?? (await tracker.comments(on.ticket)).find((one) => one.id === id)?.body ?? '',
      carryOut: (order) => commandOnTicket(context, order, on.ticket, useCases),
      answer: (key, text) => tracker.ensureNote(on.ticket, { key, text }),
    };
  }
  const forge = await forgeOfPull(project, `#${on.pull}`, settings.env);
  return {
    service: forge,
    bodyOf: async ({ body }) => body ?? '',
    carryOut: async (order) => commandOnPullRequest(context, order, await forge.readPull(on.pull), useCases),
    answer: async (key, text) => ensureComment(forge, await forge.readPull(on.pull), key, text),
  };
}

/** Does what a comment asks, if its author may ask it, and says what came of that. Others get no answer. */
export async function performCommand(
  context: UseCaseContext,
  delivery: StoredDelivery & { action: CommandAction },
  useCases: CommandUseCases,
): Promise<string> {
  const { settings, store, redact } = context.services;
  const { key, action, receivedAt } = delivery;
  const { on, comment } = action;
  const by = truncate(comment.author.replaceAll('\0', ''), NAME_LIMIT);
  if ((await store.deliveries.countBefore(delivery, HOUR_MS)) >= MAX_HOURLY_COMMANDS) {
    return `Passed over a comment by ${by}, who has sent ${MAX_HOURLY_COMMANDS} within an hour.`;
  }

  const project = selectProject(settings.config, { project: action.project }, settings.home);
  const conversation = await openConversation(context, project, on, useCases);
  const body = await conversation.bodyOf(comment);
  const authorisation = await authoriseCommand(conversation.service, { account: comment.account, body });
  if ('refused' in authorisation) return redact(`Passed over a comment by ${by}. ${authorisation.refused}`);

  try {
    // After a long outage, it may meet another run or another fix than its author saw.
    if (Date.now() - Date.parse(receivedAt) > HOUR_MS) {
      throw new UsageError('warroom could not act on this within an hour: say it again if it still holds.');
    }
    return await conversation.carryOut({ ...authorisation.command, id: digest(key).slice(0, 10), project, by });
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const reason = truncate(redact(withoutLocalPaths(error.message, project.repo, [settings.home])), ANSWER_LIMIT);
    await conversation.answer(`answer-${key}`, `**warroom, to ${inline(by)}:** ${inline(reason)}`);
    return `Answered ${by}: ${reason}`;
  }
}
