import type { APIMessage } from '@discordjs/core';
import { CATCH_UP_PATIENCE_MS, unlessRefused } from '../shared/inbound.ts';
import { waitingOutRateLimits } from '../shared/rate-limits.ts';
import type { ApiRequest, Ask } from './client.ts';

const PAGE_SIZE = 100;

export interface Gap {
  after: bigint;
  guilds: string[];
  /** Discord does not list a bot's direct chats. */
  directChats: string[];
}

function byAge(a: APIMessage, b: APIMessage): number {
  return Number(BigInt(a.id) - BigInt(b.id));
}

/** What was said in the gap between two sessions, oldest first, wherever the bot may read the history. */
export async function missedIn(
  { after, guilds, directChats }: Gap,
  ask: Ask,
  signal: AbortSignal,
): Promise<APIMessage[]> {
  const read = <T>(request: ApiRequest<T>) =>
    unlessRefused(waitingOutRateLimits(() => ask('the history', request, signal), CATCH_UP_PATIENCE_MS, signal));

  const busy = [...directChats];
  for (const guild of guilds) {
    const channels = await read((api, options) => api.guilds.getChannels(guild, options));
    const active = await read((api, options) => api.guilds.getActiveThreads(guild, options));
    for (const channel of [...(channels ?? []), ...(active?.threads ?? [])]) {
      if ('last_message_id' in channel && BigInt(channel.last_message_id ?? 0) > after) busy.push(channel.id);
    }
  }

  const missed: APIMessage[] = [];
  for (const channel of busy) {
    for (let from: string | undefined = String(after); from; ) {
      const query = { after: from, limit: PAGE_SIZE };
      const page: APIMessage[] =
        (await read((api, options) => api.channels.getMessages(channel, query, options))) ?? [];
      missed.push(...page.sort(byAge));
      from = page[PAGE_SIZE - 1]?.id;
    }
  }
  return missed.sort(byAge);
}
