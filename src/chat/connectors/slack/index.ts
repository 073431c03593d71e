import { WebAPIPlatformError, WebClient } from '@slack/web-api';
import { defineConnector } from '../shared/define-connector.ts';
import { clientOptions } from './client.ts';
import { explained } from './errors.ts';
import { LIMIT } from './format.ts';
import { listen } from './listen.ts';
import { channelId, findParts, postPart } from './posts.ts';

function unlessThereAlready(error: unknown): void {
  if (!(error instanceof WebAPIPlatformError && error.data.error === 'already_reacted')) throw error;
}

export const createSlack = defineConnector('slack', (options) => {
  const { settings, secrets } = options;
  const client = new WebClient(secrets.botToken, clientOptions(settings.apiUrl));
  return {
    name: 'Slack',
    limit: LIMIT,
    emoji: 'Its name, such as eyes or white_check_mark.',
    async check() {
      const { user, team } = await explained(client.auth.test(), 'the bot token');
      if (!secrets.appToken) return `@${user} in ${team}, which can only send`;
      // This only asks for a socket's address. A socket would take events away from the daemon.
      await explained(client.apps.connections.open({ token: secrets.appToken }), 'Socket Mode', 'app');
      return `@${user} in ${team}`;
    },
    listen: (session) => listen(options, session),
    resolve: (chat) => explained(channelId(client, chat), `the post to ${chat}`),
    findParts: (target, key, since) => explained(findParts(client, target, key, since), `the post to ${target.handle}`),
    async send(target, runs, marker) {
      const { handle } = target;
      return { handle, id: await explained(postPart(client, target, runs, marker), `the post to ${handle}`) };
    },
    async react({ handle: channel }, timestamp, emoji) {
      const added = client.reactions.add({ channel, timestamp, name: emoji.replace(/^:|:$/g, '') });
      await explained(added.catch(unlessThereAlready), 'the reaction');
    },
  };
});
