import type { WebClient } from '@slack/web-api';
import { UsageError } from '../../../domain/errors.ts';
import type { Marker, Target } from '../shared/driver.ts';
import type { Run } from '../shared/runs.ts';
import { pages } from './client.ts';
import { toSlack } from './format.ts';

const EVENT_TYPE = 'warroom_report';
const CHANNEL_ID = /^[CDG][A-Z0-9]{6,}$/;
/** Our clock may be ahead of Slack's. */
const CLOCK_SKEW_SECONDS = 600;

/** Slack posts to a name, but reads history only by id. */
export async function channelId(client: WebClient, channel: string): Promise<string> {
  if (CHANNEL_ID.test(channel)) return channel;
  const wanted = channel.replace(/^#/, '').toLowerCase();
  // One kind at a time, so that a public channel needs no scope for private ones.
  for (const types of ['public_channel', 'private_channel']) {
    const query = { types, exclude_archived: true, limit: 999 };
    for await (const { channels } of pages((cursor) => client.conversations.list({ ...query, cursor }))) {
      const id = channels?.find(({ name }) => name === wanted)?.id;
      if (id) return id;
    }
  }
  throw new UsageError(`Slack shows the app no channel ${channel}: check the name, and invite the app to it.`);
}

export async function findParts(
  client: WebClient,
  target: Target,
  key: string,
  since: string,
): Promise<Map<number, string>> {
  const { handle: channel, thread: ts } = target;
  const oldest = String(Math.max(0, Math.floor(Date.parse(since) / 1000) - CLOCK_SKEW_SECONDS) || 0);
  const read = (cursor: string | undefined) => {
    const query = { channel, oldest, include_all_metadata: true, limit: 200, cursor };
    return ts ? client.conversations.replies({ ...query, ts }) : client.conversations.history(query);
  };
  const parts = new Map<number, string>();
  for await (const { messages = [] } of pages<Awaited<ReturnType<typeof read>>>(read)) {
    for (const { metadata, ts: id } of messages) {
      const marker: Partial<Marker> = metadata?.event_payload ?? {};
      if (id && metadata?.event_type === EVENT_TYPE && marker.key === key) parts.set(marker.part ?? 0, id);
    }
    // History runs backwards, so nothing of the post lies beyond its first part.
    if (!ts && parts.has(0)) break;
  }
  return parts;
}

export async function postPart(
  client: WebClient,
  { handle, thread }: Target,
  runs: Run[],
  marker: Marker,
): Promise<string> {
  const { ts = '' } = await client.chat.postMessage({
    channel: handle,
    thread_ts: thread,
    ...toSlack(runs),
    metadata: { event_type: EVENT_TYPE, event_payload: { ...marker } },
    unfurl_links: false,
    unfurl_media: false,
  });
  return ts;
}
