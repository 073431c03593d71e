import type { Target } from '../shared/driver.ts';
import { checkedId } from '../shared/errors.ts';

/** A thread is a channel of its own, and its id is often a message's too, so `thread` has to say which is meant. */
export const THREAD_PREFIX = 'thread:';

const EPOCH_MS = 1_420_070_400_000;

export function snowflake(id: string): string {
  return checkedId(id, /^\d{1,20}$/, 'a Discord id');
}

/** Ids grow with time. This is the least that something made at `ms` can have. */
export function snowflakeAt(ms: number): bigint {
  return BigInt(ms - EPOCH_MS) << 22n;
}

/** The channel to post in, and the message to quote there. */
export function placeOf({ handle, thread }: Target): { channel: string; quoted?: string } {
  if (thread?.startsWith(THREAD_PREFIX)) return { channel: snowflake(thread.slice(THREAD_PREFIX.length)) };
  return { channel: snowflake(handle), quoted: thread && snowflake(thread) };
}
