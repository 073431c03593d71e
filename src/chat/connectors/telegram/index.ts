import { Api } from 'grammy';
import type { ReactionTypeEmoji } from 'grammy/types';
import { proxyAgentFor } from '../../../services/proxy/tunnel.ts';
import { defineConnector } from '../shared/define-connector.ts';
import { checkedId } from '../shared/errors.ts';
import { explained } from './errors.ts';
import { listen, POLL_SECONDS } from './listen.ts';
import { LIMIT, toTelegram } from './messages.ts';

function messageId(id: string): number {
  return Number(checkedId(id, /^\d{1,15}$/, "a Telegram message's id"));
}

export const createTelegram = defineConnector('telegram', ({ settings, secrets }) => {
  const apiRoot = settings.apiUrl.replace(/\/+$/, '');
  const agent = proxyAgentFor(new URL(apiRoot));
  const proxied = agent && { baseFetchConfig: { agent } };
  const api = new Api(secrets.botToken, { apiRoot, timeoutSeconds: POLL_SECONDS + 10, ...proxied });
  return {
    name: 'Telegram',
    limit: LIMIT,
    emoji: "One of Telegram's reactions, such as 👍, 👀 or 🎉.",
    check: async () => `@${(await explained(api.getMe(), 'the token')).username}`,
    listen: (session) => listen(api, session),
    async send({ handle, thread }, runs) {
      const { text, entities } = toTelegram(runs);
      const request = api.sendMessage(handle, text, {
        entities,
        link_preview_options: { is_disabled: true },
        // A forum topic's id is that of its first message, so answering that one posts in the topic.
        reply_parameters: thread ? { message_id: messageId(thread), allow_sending_without_reply: true } : undefined,
      });
      const { chat, message_id } = await explained(request, `the post to ${handle}`);
      return { handle: String(chat.id), id: String(message_id) };
    },
    async react({ handle }, id, emoji) {
      const reaction = { type: 'emoji', emoji: emoji.replaceAll('\ufe0f', '') } as ReactionTypeEmoji;
      await explained(api.setMessageReaction(handle, messageId(id), [reaction]), 'the reaction');
    },
  };
});
