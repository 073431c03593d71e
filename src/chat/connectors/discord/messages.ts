import { type APIMessage, ChannelType, MessageType } from '@discordjs/core';
import type { InboundMessage } from '../../../domain/chat/message.ts';
import type { Target } from '../shared/driver.ts';
import { checkedId } from '../shared/errors.ts';
import { unlessRefused, withAttachments, withoutMention } from '../shared/inbound.ts';
import { memoized } from '../shared/recent.ts';
import type { Ask } from './client.ts';

const THREADS = [ChannelType.PublicThread, ChannelType.PrivateThread, ChannelType.AnnouncementThread];

export interface IncomingMessage {
  message: InboundMessage;
  isDirect: boolean;
}

function withNames(text: string, { mentions }: APIMessage): string {
  return text.replace(/<@!?(\d+)>/g, (_whole, id) => `@${mentions.find((user) => user.id === id)?.username ?? id}`);
}

/** Makes a function that gives null for whatever is not somebody else's message. */
export async function createReader(
  ask: Ask,
  signal: AbortSignal,
): Promise<(raw: APIMessage) => Promise<IncomingMessage | null>> {
  const bot = await ask('the token', (api, options) => api.users.getCurrent(options), signal);
  const channelOf = memoized((id) =>
    unlessRefused(ask('a channel', (api, options) => api.channels.get(id, options), signal)),
  );
  // A bot that was invited with permissions has a role of its own name, which the picker offers beside it.
  const roleIn = memoized(async (guild) => {
    const roles = await unlessRefused(ask('the roles', (api, options) => api.guilds.getRoles(guild, options), signal));
    return roles?.find(({ tags }) => tags?.bot_id === bot.id)?.id;
  });

  return async (raw) => {
    const { id, channel_id, author, content, attachments, type } = raw;
    const isSpoken = type === MessageType.Default || type === MessageType.Reply;
    if (!isSpoken || author.id === bot.id || (!content && attachments.length === 0)) return null;
    const channel = await channelOf(channel_id);
    const parent = channel && THREADS.includes(channel.type) && 'parent_id' in channel ? channel.parent_id : null;
    const name = (parent ? await channelOf(parent) : channel)?.name;
    const sender = { id: author.id, name: author.global_name ?? author.username };
    const isDirect = channel?.type === ChannelType.DM;
    const quoted = type === MessageType.Reply ? raw.message_reference?.message_id : undefined;
    const guild = channel && 'guild_id' in channel ? channel.guild_id : undefined;
    const role = guild && content.includes('<@&') ? await roleIn(guild) : undefined;
    const mention = new RegExp(role ? `<@!?${bot.id}>|<@&${role}>` : `<@!?${bot.id}>`);
    const text = withNames(withoutMention(content, mention), raw);
    const message = {
      id,
      handle: parent ?? channel_id,
      title: name ? `#${name}` : sender.name,
      sender,
      text: withAttachments(
        text,
        attachments.map(({ filename }) => filename),
      ),
      thread: parent ? THREAD_PREFIX + channel_id : undefined,
      // A thread that was started from a message has that message's id.
      replyTo: quoted ?? (parent ? channel_id : undefined),
      addressed: isDirect || mention.test(content),
    };
    return { message, isDirect };
  };
}

/** A thread is a channel of its own, and its id is often a message's too, so `thread` has to say which is meant. */
const THREAD_PREFIX = 'thread:';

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
