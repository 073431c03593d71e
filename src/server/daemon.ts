import type { Hono } from 'hono';
import { Gateway } from '../daemon/chat/gateway.ts';
import { Dispatcher } from '../daemon/dispatcher.ts';
import { runDuties } from '../daemon/duties.ts';
import { daemonChores } from '../daemon/housekeeping.ts';
import { createPerformer } from '../daemon/perform.ts';
import type { Station } from '../daemon/station.ts';
import { Uplink } from '../daemon/uplink.ts';
import type { Services } from '../services/services.ts';
import { announcer } from './announcer.ts';
import { createApp } from './app.ts';
import type { Backend } from './backend.ts';
import { chatRoutes } from './chat/routes.ts';
import { listen } from './listen.ts';
import { ensureToken } from './security/token.ts';

export interface DaemonOptions {
  host: string;
  port: number;
  /** Hears what the operator should know. */
  say(message: string): void;
  /** Given from outside, because the pages are built on this folder. */
  dashboard(backend: Backend, token: string): Hono;
}

/** Runs until `signal` aborts. It listens before it links, so that no webhook is lost to an outage of Temporal. */
export async function runDaemon(
  services: Services,
  station: Station,
  { host, port, say, dashboard }: DaemonOptions,
  signal: AbortSignal,
): Promise<void> {
  const { settings } = services;
  const uplink = new Uplink(services, station);
  const dispatcher = new Dispatcher(services, createPerformer(services, uplink));
  const gateway = new Gateway(services, uplink);
  const backend = { services, uplink, wake: () => dispatcher.wake() };
  const token = await ensureToken(settings);
  const app = createApp(backend, token).route('/chat', chatRoutes(services, gateway));
  const chores = await daemonChores(services);
  const listener = await listen(app.route('/', dashboard(backend, token)), host, port);

  await runDuties(signal, [
    // Temporal, the worker and the Schedules.
    (stop) => uplink.keep(announcer(settings, { url: listener.url, token }, say), stop),
    (stop) => dispatcher.run(stop),
    (stop) => gateway.run(stop),
    ...chores,
  ]).finally(listener.close);
}
