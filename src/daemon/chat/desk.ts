import { setTimeout as sleep } from 'node:timers/promises';
import { type Answer, type Order, readOrder } from '../../chat/gateway/builtin/order.ts';
import { postOnce } from '../../chat/gateway/builtin/post.ts';
import { waitAfter } from '../../domain/chat/delivery.ts';
import { BUILT_IN } from '../../domain/chat/names.ts';
import type { Parcel } from '../../domain/chat/resources.ts';
import { messageOf, UsageError, WarroomError } from '../../domain/errors.ts';
import { RetryLaterError } from '../../domain/retry-later.ts';
import { renderFailure } from '../../render/chat-answers.ts';
import type { Services } from '../../services/services.ts';
import type { Uplink } from '../uplink.ts';
import { obey } from './obey.ts';

const LOOK_AHEAD = 100;
/** About half a minute in all: long enough for Temporal to start, and short enough for the person who waits. */
const TRIES_OF_A_COMMAND = 8;
const STOP_MS = 3000;

/**
 * Empties warroom's own mailbox: it carries out each command and answers it. A chat's messages are taken in order, and
 * a chat that cannot be answered holds up no other. It needs no Temporal, so `status` works during an outage.
 */
export class Desk {
  private readonly services: Services;
  private readonly uplink: Pick<Uplink, 'current'>;
  /** By chat. */
  private readonly working = new Map<string, Promise<void>>();

  constructor(services: Services, uplink: Pick<Uplink, 'current'>) {
    this.services = services;
    this.uplink = uplink;
  }

  /** Calls `onFree` whenever a chat is ready for its next message. */
  async takeWork(onFree: () => void): Promise<void> {
    const { store, log } = this.services;
    // Taken before the queue is read, so that a message which is settled meanwhile is not begun again.
    const busy = new Set(this.working.keys());
    for (const parcel of await store.chat.parcels.pending(BUILT_IN, LOOK_AHEAD)) {
      const order = await readOrder(this.services, parcel.id);
      const { chat } = order.place;
      const isDue = !busy.has(chat) && (!parcel.retryAt || Date.parse(parcel.retryAt) <= Date.now());
      busy.add(chat);
      if (!isDue) continue;
      const work = this.handle(parcel, order)
        .then(onFree, (err: unknown) => log.error({ err, chat }, 'A chat command could not be recorded.'))
        .finally(() => this.working.delete(chat));
      this.working.set(chat, work);
    }
  }

  async close(): Promise<void> {
    await Promise.race([Promise.all(this.working.values()), sleep(STOP_MS, undefined, { ref: false })]);
  }

  /** The answer is stored before it is posted, so a post that fails does not run the command again. */
  private async handle(parcel: Parcel, order: Order): Promise<void> {
    const { store, settings, log } = this.services;
    const answer: Answer | null = parcel.payload ? JSON.parse(parcel.payload) : await this.carryOut(parcel, order);
    if (!answer) return;
    await store.chat.parcels.seal(parcel.id, JSON.stringify(answer));
    try {
      await postOnce(this.services, { place: order.place, since: order.since, key: order.id, ...answer });
      await store.chat.parcels.advance(parcel.id, { state: 'delivered' });
    } catch (error) {
      if (await this.postpone(parcel, error, settings.config.chat.pauseAfter)) return;
      log.warn({ chat: order.place.chat }, `A chat command was not answered. ${messageOf(error)}`);
      await store.chat.parcels.advance(parcel.id, { state: 'dropped' });
    }
  }

  /** Null if it will be tried again. */
  private async carryOut(parcel: Parcel, order: Order): Promise<Answer | null> {
    try {
      return await obey(this.services, this.uplink, order);
    } catch (err) {
      if (await this.postpone(parcel, err, TRIES_OF_A_COMMAND)) return null;
      if (err instanceof WarroomError) return { text: renderFailure(err.message) };
      this.services.log.error({ err }, 'A chat command failed.');
      return { text: renderFailure("The daemon's log says why.") };
    }
  }

  /** Records a failure, and says whether there will be another try. */
  private async postpone({ id, failures: before }: Parcel, error: unknown, limit: number): Promise<boolean> {
    const { store, redact } = this.services;
    const reason = redact(messageOf(error));
    const failures = before + 1;
    const retryAfterMs = error instanceof RetryLaterError ? error.retryAfterMs : 0;
    const waitMs = error instanceof UsageError ? null : waitAfter({ reason, retryAfterMs }, failures, limit);
    const retryAt = waitMs === null ? null : new Date(Date.now() + waitMs).toISOString();
    await store.chat.parcels.advance(id, { failures, retryAt, lastError: reason });
    return waitMs !== null;
  }
}
