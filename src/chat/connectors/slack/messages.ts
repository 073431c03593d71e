import type { WebClient } from '@slack/web-api';
import type { InboundMessage } from '../../../domain/chat/message.ts';
import { unlessRefused, withAttachments, withoutMention } from '../shared/inbound.ts';
import { memoized } from '../shared/recent.ts';
import { explained } from './errors.ts';
import { fromSlack } from './format.ts';

/** What an event and an entry of history have in common. */
export interface SlackMessage {
  channel: string;
  ts: string;
  thread_ts?: string;
  subtype?: string;
  user?: string;
  bot_id?: string;
  username?: string;
  text?: string;
  files?: { name?: string }[];
}

/** The other subtypes are edits, deletions, people joining and the like. */
const SPOKEN = [undefined, 'thread_broadcast', 'file_share', 'me_message', 'bot_message'];

/** Makes a function that gives null for whatever is not somebody else's message. */
export async function createReader(
  client: WebClient,
): Promise<(message: SlackMessage) => Promise<InboundMessage | null>> {
  const bot = await explained(client.auth.test(), 'the bot token');
  const mention = new RegExp(`<@${bot.user_id}(?:\\|[^>]*)?>`);
  const userOf = memoized((user) => unlessRefused(explained(client.users.info({ user }), 'a name')));
  const channelOf = memoized((channel) => unlessRefused(explained(client.conversations.info({ channel }), 'a name')));
  // A message is worth more than its names.
  const nameless = (): undefined => undefined;

  return async ({ channel, ts, thread_ts, subtype, user, bot_id, username, text = '', files = [] }) => {
    const id = user ?? bot_id;
    if (!id || !SPOKEN.includes(subtype) || user === bot.user_id || (bot_id && bot_id === bot.bot_id)) return null;
    if (!text && files.length === 0) return null;
    const [person, place] = await Promise.all([
      user ? userOf(user).catch(nameless) : null,
      channelOf(channel).catch(nameless),
    ]);
    const name = person?.user?.profile?.display_name || person?.user?.real_name || username || id;
    const thread = thread_ts === ts ? undefined : thread_ts;
    return {
      id: ts,
      handle: channel,
      title: place?.channel?.name && `#${place.channel.name}`,
      sender: { id, name },
      text: withAttachments(
        fromSlack(withoutMention(text, mention)),
        files.map((file) => file.name),
      ),
      thread,
      replyTo: thread,
      addressed: channel.startsWith('D') || mention.test(text),
    };
  };
}
