import type { Hono } from 'hono';
import { runBackgroundTasks } from '../daemon/background-tasks.ts';
import { Gateway } from '../daemon/chat/gateway.ts';
import { daemonTasks } from '../daemon/housekeeping.ts';
import { PersistentConnection } from '../daemon/persistent-connection.ts';
import type { TemporalHost } from '../daemon/temporal-host.ts';
import { createDeliveryHandler } from '../daemon/use-cases.ts';
import { workflowsOver } from '../daemon/workflows.ts';
import { Dispatcher } from '../intake/deliveries/dispatcher.ts';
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
    (stop) => temporal.keep(announcer(settings, { url: listener.url, token }, say), stop),
    (stop) => dispatcher.run(stop),
    (stop) => gateway.run(stop),
    ...repeating,
  ]).finally(listener.close);
}
