import type { Hono } from 'hono';
import type { Settings } from '../config/settings.ts';
import { runBackgroundTasks } from '../daemon/background-tasks.ts';
import { Gateway } from '../daemon/chat/gateway.ts';
import { daemonTasks } from '../daemon/housekeeping.ts';
import type { ConnectionListener } from '../daemon/persistent-connection.ts';
import { PersistentConnection } from '../daemon/persistent-connection.ts';
import type { TemporalHost } from '../daemon/temporal-host.ts';
import { createDeliveryHandler } from '../daemon/use-cases.ts';
import { workflowsOver } from '../daemon/workflows.ts';
import { Dispatcher } from '../intake/deliveries/dispatcher.ts';
import { endpoints } from '../intake/webhooks/receive.ts';
import type { Services } from '../services/services.ts';
import { createApp } from './app.ts';
import type { Backend } from './backend.ts';
import { chatRoutes } from './chat/routes.ts';
import { listen } from './listen.ts';
import { signInLink } from './security/session.ts';
import { ensureToken, tokenFile } from './security/token.ts';

export interface DaemonOptions {
  host: string;
  port: number;
  /** Hears what the operator should know. */
  say(message: string): void;
  /** Given from outside, because the pages are built on this folder. */
  dashboard(backend: Backend, token: string): Hono;
}

function greeting(settings: Settings, url: string, token: string): string[] {
  const webhooks = endpoints(settings.env).map(({ name }) => name);
  return [
    `warroom is serving at ${url}, with ${webhooks.length > 0 ? `webhooks for ${webhooks.join(', ')}` : 'no webhooks'}.`,
    `Sign in to the dashboard: ${signInLink(settings.config.server.url ?? url, token)}`,
    ...(settings.env.WARROOM_TOKEN ? [] : [`The API's token is in ${tokenFile(settings)}.`]),
  ];
}

/** Greets once Temporal is ready or known to be down, so that a daemon that cannot start says only why. */
function announcer(unsaid: string[], say: (message: string) => void): ConnectionListener {
  const tell = (...lines: string[]): void => say([...unsaid.splice(0), ...lines].join('\n'));
  return {
    connected: ({ taskQueue, uiUrl }) =>
      tell(`Temporal is connected, on task queue ${taskQueue}.`, ...(uiUrl ? [`The Temporal UI is at ${uiUrl}.`] : [])),
    waiting: (reason) => tell(`${reason} Until it answers, work is accepted and kept.`),
  };
}

/** Runs until `signal` aborts. It listens before it connects, so that no webhook is lost to an outage of Temporal. */
export async function runDaemon(
  services: Services,
  temporalHost: TemporalHost,
  { host, port, say, dashboard }: DaemonOptions,
  signal: AbortSignal,
): Promise<void> {
  const { settings } = services;
  const temporal = new PersistentConnection(services, temporalHost);
  const dispatcher = new Dispatcher(services, createDeliveryHandler(services, temporal));
  const gateway = new Gateway(services, temporal);
  const backend = { services, temporal, workflows: workflowsOver(temporal), wake: () => dispatcher.wake() };
  const token = await ensureToken(settings);
  const app = createApp(backend, token).route('/chat', chatRoutes(services, gateway));
  const repeating = await daemonTasks(services);
  const listener = await listen(app.route('/', dashboard(backend, token)), host, port);

  await runBackgroundTasks(signal, [
    // Temporal, the worker and the Schedules.
    (stop) => temporal.keep(announcer(greeting(settings, listener.url, token), say), stop),
    (stop) => dispatcher.run(stop),
    (stop) => gateway.run(stop),
    ...repeating,
  ]).finally(listener.close);
}
