import { messageOf, RetryLaterError, UsageError } from '../../../domain/errors.ts';
import { type Sent, UnconfirmedPostError } from '../connector.ts';
import type { Driver, Target } from './driver.ts';
import { NoAnswerError, RateLimitedError } from './errors.ts';
import { waitingOutRateLimits } from './rate-limits.ts';
import { Recent } from './recent.ts';
import type { Run } from './runs.ts';
import { split } from './split.ts';

/** Enough for Discord's usual window of five seconds. */
const PATIENCE_MS = 6000;
/** Giving up now would leave half a post. */
const PATIENCE_MIDWAY_MS = 60_000;

type Call = <T>(request: () => Promise<T>, patienceMs?: number) => Promise<T>;

/** Rate limits are mostly a chat's own, and one in slow mode must not hold up the others. */
interface Lane {
  turn: Promise<unknown>;
  limitedUntil: number;
}

/** Sends one thing at a time to each chat, so that the parts of two posts never mix. */
export class Sender {
  private readonly lanes = new Recent<Lane>();
  private waits = new AbortController();

  constructor(private readonly driver: Driver) {}

  /** With `since`, it leaves out the parts that an earlier try posted. */
  post({ handle: chat, thread }: Target, runs: Run[], key: string, since?: string): Promise<Sent> {
    return this.inTurn(chat, async (handle, call) => {
      const parts = split(runs, this.driver.limit);
      if (parts.length === 0) throw new UsageError('The message is blank: give it some text.');
      const target = { handle, thread };
      const earlier = since === undefined ? null : await call(async () => this.driver.findParts?.(target, key, since));
      const sent: Sent = { handle, ids: [] };
      for (const [part, text] of parts.entries()) {
        const id = earlier?.get(part);
        const send = () => this.driver.send(target, text, { key, part });
        const message = id
          ? { handle, id }
          : await call(send, part > 0 ? PATIENCE_MIDWAY_MS : PATIENCE_MS).catch((error: unknown) => {
              throw afterSending(error, part, parts.length);
            });
        sent.handle = message.handle;
        sent.ids.push(message.id);
      }
      return sent;
    });
  }

  react({ handle: chat, thread }: Target, id: string, emoji: string): Promise<Sent> {
    return this.inTurn(chat, async (handle, call) => {
      await call(() => this.driver.react({ handle, thread }, id, emoji));
      return { handle, ids: [] };
    });
  }

  /** Whatever is waiting out a rate limit fails with it. */
  async stop(): Promise<void> {
    this.waits.abort();
    this.waits = new AbortController();
    await Promise.all([...this.lanes.values()].map(({ turn }) => turn));
  }

  private inTurn(chat: string, work: (handle: string, call: Call) => Promise<Sent>): Promise<Sent> {
    const { signal } = this.waits;
    const lane = this.lanes.get(chat) ?? { turn: Promise.resolve(), limitedUntil: 0 };
    this.lanes.set(chat, lane);
    const call: Call = (request, patienceMs = PATIENCE_MS) =>
      waitingOutRateLimits(() => this.unlessLimited(lane, request), patienceMs, signal);
    const done = lane.turn.then(async () => work(await call(async () => this.driver.resolve?.(chat) ?? chat), call));
    lane.turn = done.catch(() => {});
    return done;
  }

  private async unlessLimited<T>(lane: Lane, request: () => Promise<T>): Promise<T> {
    const left = lane.limitedUntil - Date.now();
    if (left > 0) throw new RateLimitedError(this.driver.name, left);
    try {
      return await request();
    } catch (error) {
      if (error instanceof RateLimitedError) lane.limitedUntil = Date.now() + error.retryAfterMs;
      throw error;
    }
  }
}

function afterSending(error: unknown, posted: number, parts: number): unknown {
  if (posted === 0 && !(error instanceof NoAnswerError)) return error;
  const state = posted === 0 ? 'The message may have arrived.' : `${posted} of the message's ${parts} parts arrived.`;
  const waitMs = error instanceof RetryLaterError ? error.retryAfterMs : undefined;
  return new UnconfirmedPostError(`${messageOf(error)} ${state}`, waitMs);
}
