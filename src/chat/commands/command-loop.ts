import { setTimeout as sleep } from 'node:timers/promises';
import { waitAfter } from '../../domain/chat/delivery.ts';
import { BUILT_IN } from '../../domain/chat/message.ts';
import type { QueuedMessage } from '../../domain/chat/resources.ts';
import { messageOf, RetryLaterError, UsageError, WarroomError } from '../../domain/errors.ts';
import { renderFailure } from '../../render/chat-answers.ts';
import { type Answer, type CommandMessage, readCommandMessage } from '../gateway/builtin/command-message.ts';
import { postOnce } from '../gateway/builtin/post.ts';
import type { ChatContext } from './context.ts';
import { runChatCommand } from './run-command.ts';

const LOOK_AHEAD = 100;
/** About half a minute in all: long enough for Temporal to start, and short enough for the person who waits. */
const TRIES_OF_A_COMMAND = 8;
const STOP_MS = 3000;

/**
 * Empties warroom's own mailbox: it carries out each command and answers it. A chat's messages are taken in order, and
 * a chat that cannot be answered holds up no other. It needs no Temporal, so `status` works during an outage.
 */
export class CommandLoop {
  /** By chat. */
  private readonly working = new Map<string, Promise<void>>();

  constructor(private readonly context: ChatContext) {}

  /** Calls `onFree` whenever a chat is ready for its next message. */
  async takeWork(onFree: () => void): Promise<void> {
    const { store, log } = this.context.services;
    // Taken before the queue is read, so that a message which is settled meanwhile is not begun again.
    const busy = new Set(this.working.keys());
    for (const queued of await store.chat.outbox.pending(BUILT_IN, LOOK_AHEAD)) {
      const received = await readCommandMessage(this.context.services, queued.id);
      const { chat } = received.place;
      const isDue = !busy.has(chat) && (!queued.retryAt || Date.parse(queued.retryAt) <= Date.now());
      busy.add(chat);
      if (!isDue) continue;
      const work = this.handle(queued, received)
        .then(onFree, (err: unknown) => log.error({ err, chat }, 'A chat command could not be recorded.'))
        .finally(() => this.working.delete(chat));
      this.working.set(chat, work);
    }
  }

  async close(): Promise<void> {
    await Promise.race([Promise.all(this.working.values()), sleep(STOP_MS, undefined, { ref: false })]);
  }

  /** The answer is stored before it is posted, so a post that fails does not run the command again. */
  private async handle(queued: QueuedMessage, received: CommandMessage): Promise<void> {
    const { store, settings, log } = this.context.services;
    const answer: Answer | null = queued.payload ? JSON.parse(queued.payload) : await this.carryOut(queued, received);
    if (!answer) return;
    await store.chat.outbox.seal(queued.id, JSON.stringify(answer));
    try {
      await postOnce(this.context.services, {
        place: received.place,
        since: received.since,
        key: received.id,
        ...answer,
      });
      await store.chat.outbox.advance(queued.id, { state: 'delivered' });
    } catch (error) {
      if (await this.postpone(queued, error, settings.config.chat.pauseAfter)) return;
      log.warn({ chat: received.place.chat }, `A chat command was not answered. ${messageOf(error)}`);
      await store.chat.outbox.advance(queued.id, { state: 'dropped' });
    }
  }

  /** Null if it will be tried again. */
  private async carryOut(queued: QueuedMessage, received: CommandMessage): Promise<Answer | null> {
    try {
      return await runChatCommand(this.context, received);
    } catch (err) {
      if (await this.postpone(queued, err, TRIES_OF_A_COMMAND)) return null;
      if (err instanceof WarroomError) return { text: renderFailure(err.message) };
      this.context.services.log.error({ err }, 'A chat command failed.');
      return { text: renderFailure("The daemon's log says why.") };
    }
  }

  /** Records a failure, and says whether there will be another try. */
  private async postpone({ id, failures: before }: QueuedMessage, error: unknown, limit: number): Promise<boolean> {
    const { store, redact } = this.context.services;
    const reason = redact(messageOf(error));
    const failures = before + 1;
    const retryAfterMs = error instanceof RetryLaterError ? error.retryAfterMs : 0;
    const waitMs = error instanceof UsageError ? null : waitAfter({ reason, retryAfterMs }, failures, limit);
    const retryAt = waitMs === null ? null : new Date(Date.now() + waitMs).toISOString();
    await store.chat.outbox.advance(id, { failures, retryAt, lastError: reason });
    return waitMs !== null;
  }
}
