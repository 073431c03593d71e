import { Dispatcher } from '../daemon/dispatcher.ts';
import { runDuties } from '../daemon/duties.ts';
import { createPerformer } from '../daemon/perform.ts';
import type { Station } from '../daemon/station.ts';
import { Uplink } from '../daemon/uplink.ts';
import type { Services } from '../services/services.ts';
import { announcer } from './announcer.ts';
import { createApp } from './app.ts';
import { listen } from './listen.ts';
import { ensureToken } from './token.ts';

export interface DaemonOptions {
  host: string;
  port: number;
  /** Hears what the operator should know. */
  say(message: string): void;
}

/** Runs until `signal` aborts. It listens before it links, so that no webhook is lost to an outage of Temporal. */
export async function runDaemon(
  services: Services,
  station: Station,
  { host, port, say }: DaemonOptions,
  signal: AbortSignal,
): Promise<void> {
  const { settings } = services;
  const uplink = new Uplink(services, station);
  const dispatcher = new Dispatcher(services, createPerformer(services, uplink));
  const app = createApp({ services, uplink, wake: () => dispatcher.wake() }, await ensureToken(settings));
  const listener = await listen(app, host, port);

  await runDuties(signal, [
    // Temporal, the worker and the Schedules.
    (stop) => uplink.keep(announcer(settings, listener.url, say), stop),
    (stop) => dispatcher.run(stop),
  ]).finally(listener.close);
}
