import { LogLevel, WebClient } from '@slack/web-api';
import { UsageError } from '../domain/errors.ts';
import type { Chat, ChatPost } from './chat.ts';
import { explain } from './slack-errors.ts';

const EVENT_TYPE = 'warroom_report';
const CHANNEL_ID = /^[CDG][A-Z0-9]{6,}$/;
/** Our clock may be ahead of Slack's. */
const CLOCK_SKEW_SECONDS = 600;

export class SlackChat implements Chat {
  private readonly client: WebClient;

  constructor(token: string, apiUrl: string) {
    // A retry inside the SDK would post again without looking for the first post.
    this.client = new WebClient(token, {
      slackApiUrl: apiUrl,
      retryConfig: { retries: 0 },
      rejectRateLimitedCalls: true,
      timeout: 30_000,
      logLevel: LogLevel.ERROR,
    });
  }

  /** The reference is `CHANNEL_ID/TIMESTAMP`. */
  async ensurePosted(post: ChatPost): Promise<string> {
    try {
      const channel = await this.channelId(post.channel);
      return `${channel}/${(await this.find(channel, post)) ?? (await this.post(channel, post))}`;
    } catch (error) {
      throw explain(error, post.channel);
    }
  }

  /** Slack posts to a name, but reads history only by id. */
  private async channelId(channel: string): Promise<string> {
    if (CHANNEL_ID.test(channel)) return channel;
    const wanted = channel.replace(/^#/, '').toLowerCase();
    // One kind at a time, so that a public channel needs no scope for private ones.
    for (const types of ['public_channel', 'private_channel']) {
      let cursor: string | undefined;
      do {
        const page = await this.client.conversations.list({ types, exclude_archived: true, limit: 999, cursor });
        const id = page.channels?.find(({ name }) => name === wanted)?.id;
        if (id) return id;
        cursor = page.response_metadata?.next_cursor;
      } while (cursor);
    }
    throw new UsageError(`Slack shows the app no channel ${channel}: check the name, and invite the app to it.`);
  }

  private async find(channel: string, { key, since }: ChatPost): Promise<string | undefined> {
    const oldest = String(Math.max(0, Math.floor(Date.parse(since) / 1000) - CLOCK_SKEW_SECONDS) || 0);
    let cursor: string | undefined;
    do {
      const query = { channel, oldest, include_all_metadata: true, limit: 200, cursor };
      const page = await this.client.conversations.history(query);
      const ours = page.messages?.find(({ metadata }) => {
        const payload = metadata?.event_payload ?? {};
        return metadata?.event_type === EVENT_TYPE && 'key' in payload && payload.key === key;
      });
      if (ours) return ours.ts;
      cursor = page.response_metadata?.next_cursor;
    } while (cursor);
    return undefined;
  }

  private async post(channel: string, { text, key }: ChatPost): Promise<string | undefined> {
    const metadata = { event_type: EVENT_TYPE, event_payload: { key } };
    return (await this.client.chat.postMessage({ channel, text, metadata, unfurl_links: false, unfurl_media: false }))
      .ts;
  }
}
