import { type APIMessage, ChannelType, MessageType } from '@discordjs/core';
import type { InboundMessage } from '../../../domain/chat/message.ts';
import { unlessRefused, withAttachments, withoutMention } from '../shared/inbound.ts';
import { memoized } from '../shared/recent.ts';
import type { Ask } from './client.ts';
import { THREAD_PREFIX } from './places.ts';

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
  const mention = new RegExp(`<@!?${bot.id}>`);
  const channelOf = memoized((id) =>
    unlessRefused(ask('a channel', (api, options) => api.channels.get(id, options), signal)),
  );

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
