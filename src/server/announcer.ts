import type { Settings } from '../config/settings.ts';
import type { ConnectionListener } from '../daemon/persistent-connection.ts';
import { endpoints } from '../intake/webhooks/receive.ts';
import { signInLink } from './security/session.ts';
import { tokenFile } from './security/token.ts';

interface Door {
  url: string;
  token: string;
}

function greeting(settings: Settings, { url, token }: Door): string[] {
  const webhooks = endpoints(settings.env).map(({ name }) => name);
  return [
    `warroom is serving at ${url}, with ${webhooks.length > 0 ? `webhooks for ${webhooks.join(', ')}` : 'no webhooks'}.`,
    `Sign in to the dashboard: ${signInLink(settings.config.server.url ?? url, token)}`,
    ...(settings.env.WARROOM_TOKEN ? [] : [`The API's token is in ${tokenFile(settings)}.`]),
  ];
}

/** Greets once Temporal is ready or known to be down, so that a daemon that cannot start says only why. */
export function announcer(settings: Settings, door: Door, say: (message: string) => void): ConnectionListener {
  const unsaid = greeting(settings, door);
  const tell = (...lines: string[]): void => say([...unsaid.splice(0), ...lines].join('\n'));
  return {
    connected: ({ taskQueue, uiUrl }) =>
      tell(`Temporal is connected, on task queue ${taskQueue}.`, ...(uiUrl ? [`The Temporal UI is at ${uiUrl}.`] : [])),
    waiting: (reason) => tell(`${reason} Until it answers, work is accepted and kept.`),
  };
}
