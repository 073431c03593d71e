import { createHash } from 'node:crypto';
import { defineConnector } from '../shared/define-connector.ts';
import type { Marker } from '../shared/driver.ts';
import { NoAnswerError } from '../shared/errors.ts';
import { createClient } from './client.ts';
import { LIMIT, toDiscord } from './format.ts';
import { listen } from './listen.ts';
import { placeOf, snowflake } from './messages.ts';

function nonceOf(channel: string, { key, part }: Marker): string {
  return createHash('sha256').update(`${channel} ${part} ${key}`).digest('base64url').slice(0, 25);
}

export const createDiscord = defineConnector('discord', ({ settings, secrets }) => {
  const ask = createClient(settings.apiUrl, secrets.botToken);
  return {
    name: 'Discord',
    limit: LIMIT,
    emoji: "The emoji itself, such as 👀, or name:id for one of the server's own.",
    check: async () => `@${(await ask('the token', (api) => api.users.getCurrent())).username}`,
    listen: (session) => listen(secrets.botToken, ask, session),
    async send(target, runs, marker) {
      const { channel, quoted } = placeOf(target);
      const body = {
        content: toDiscord(runs),
        allowed_mentions: { parse: [], replied_user: false },
        message_reference: quoted ? { message_id: quoted, fail_if_not_exists: false } : undefined,
        nonce: nonceOf(channel, marker),
        enforce_nonce: true,
      };
      const post = () => ask(`the post to ${channel}`, (api) => api.channels.createMessage(channel, body));
      // For a few minutes Discord answers a repeated nonce with the first message, so asking again now is safe.
      const { id } = await post().catch((error: unknown) => {
        if (!(error instanceof NoAnswerError)) throw error;
        return post().catch(() => Promise.reject(error));
      });
      return { handle: target.handle, id };
    },
    async react(target, id, emoji) {
      const [{ channel }, message] = [placeOf(target), snowflake(id)];
      await ask('the reaction', (api) => api.channels.addMessageReaction(channel, message, emoji));
    },
  };
});
