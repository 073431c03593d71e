import type { WebClient } from '@slack/web-api';
import { CATCH_UP_PATIENCE_MS, unlessRefused } from '../shared/inbound.ts';
import { waitingOutRateLimits } from '../shared/rate-limits.ts';
import { pages } from './client.ts';
import { explained } from './errors.ts';
import type { SlackMessage } from './messages.ts';

/** One at a time, because each needs a scope of its own. */
const KINDS = ['public_channel', 'private_channel', 'im', 'mpim'];

/**
 * What was said after `since` (seconds, as in a `ts`), oldest first. Slack lists replies only by thread, so those to
 * a message that lies more than a page of history back are not found.
 * It costs a request for each of the bot's chats at every reconnection, and new messages wait for it.
 */
export async function missedSince(client: WebClient, since: number, signal: AbortSignal): Promise<SlackMessage[]> {
  const isMissed = (ts: string | undefined): boolean => Number(ts) > since;
  const read = <T extends object>(request: (cursor: string | undefined) => Promise<T>) =>
    pages(async (cursor): Promise<Partial<T>> => {
      const page = waitingOutRateLimits(() => explained(request(cursor), 'the history'), CATCH_UP_PATIENCE_MS, signal);
      return (await unlessRefused(page)) ?? {};
    });

  async function* inChannel(channel: string): AsyncGenerator<Omit<Partial<SlackMessage>, 'channel'>> {
    const query = { channel, limit: 200 };
    for await (const { messages = [] } of read((cursor) => client.conversations.history({ ...query, cursor }))) {
      yield* messages;
      for (const { ts = '' } of messages.filter(({ latest_reply }) => isMissed(latest_reply))) {
        const thread = { ...query, ts, oldest: since.toFixed(6) };
        for await (const page of read((cursor) => client.conversations.replies({ ...thread, cursor }))) {
          yield* page.messages ?? [];
        }
      }
      if (!messages.every(({ ts }) => isMissed(ts))) return;
    }
  }

  const missed: SlackMessage[] = [];
  for (const types of KINDS) {
    const query = { types, exclude_archived: true, limit: 999 };
    for await (const { channels = [] } of read((cursor) => client.users.conversations({ ...query, cursor }))) {
      for (const { id: channel = '' } of channels) {
        for await (const { ts = '', ...rest } of inChannel(channel))
          if (isMissed(ts)) missed.push({ ...rest, channel, ts });
      }
    }
  }
  return missed.sort((a, b) => Number(a.ts) - Number(b.ts));
}
