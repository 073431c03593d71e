import type { InboundMessage } from '../../../domain/chat/message.ts';
import { messageOf, UsageError } from '../../../domain/errors.ts';
import type { Health, Inbox } from '../connector.ts';
import type { Driver, Session } from './driver.ts';
import { RateLimitedError } from './errors.ts';
import { pause } from './rate-limits.ts';
import { Recent } from './recent.ts';

const FIRST_WAIT_MS = 200;
const LONGEST_WAIT_MS = 30_000;
/** A connection that lasted this long was sound, so the waits start over. */
const SOUND_AFTER_MS = 60_000;
/** A person may mend a refusal on the platform's side, where nobody tells us. */
const WAIT_AFTER_REFUSAL_MS = 300_000;

/** Jittered, so that the bots of one daemon do not all come back at once. */
function backoff(failures: number): number {
  return Math.min(FIRST_WAIT_MS * 2 ** failures, LONGEST_WAIT_MS) * (1 - Math.random() / 2);
}

/** Keeps a driver listening until `stop`, and knows how that is going. */
export class Receiver {
  health: Health = { state: 'connecting' };
  private readonly stopping = new AbortController();
  private readonly delivered = new Recent<true>();
  private readonly running: Promise<void>;

  constructor(
    private readonly driver: Driver,
    private readonly inbox: Inbox,
  ) {
    this.running = this.run();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private async run(): Promise<void> {
    const session = this.createSession();
    for (let failures = 0; !session.signal.aborted; failures++) {
      const began = Date.now();
      const error = await this.driver.listen(session).then(
        () => `${this.driver.name} closed the connection: no action is needed unless this lasts.`,
        (thrown: unknown) => thrown,
      );
      if (session.signal.aborted) break;
      if (Date.now() - began > SOUND_AFTER_MS) failures = 0;
      const isRefusal = error instanceof UsageError;
      this.health = { state: isRefusal ? 'failed' : 'reconnecting', detail: messageOf(error) };
      const asked = error instanceof RateLimitedError ? error.retryAfterMs : 0;
      await pause(isRefusal ? WAIT_AFTER_REFUSAL_MS : Math.max(asked, backoff(failures)), session.signal);
    }
    this.health = { state: 'stopped' };
  }

  private createSession(): Session {
    const session: Session = {
      signal: this.stopping.signal,
      cursor: this.inbox.cursor,
      saveCursor: async (cursor) => {
        if (cursor === session.cursor) return;
        await this.store(() => this.inbox.saveCursor(cursor));
        session.cursor = cursor;
      },
      connected: () => {
        this.health = { state: 'connected' };
      },
      deliver: (message) => this.deliver(message),
    };
    return session;
  }

  private async deliver(message: InboundMessage): Promise<void> {
    const key = `${message.handle} ${message.id}`;
    if (this.delivered.has(key)) return;
    await this.store(() => this.inbox.deliver(message));
    this.delivered.set(key, true);
  }

  /** Holds everything else back meanwhile, which keeps messages in order. */
  private async store(write: () => Promise<void>): Promise<void> {
    const { health, stopping } = this;
    for (let failures = 0; ; failures++) {
      try {
        await write();
        this.health = health;
        return;
      } catch (error) {
        stopping.signal.throwIfAborted();
        this.health = {
          state: 'reconnecting',
          detail: `Messages wait until the store takes them: ${messageOf(error)}`,
        };
        await pause(backoff(failures), stopping.signal);
      }
    }
  }
}
