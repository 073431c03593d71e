import { checkAlertRules } from '../../alerts/rules.ts';
import { loadSettings, type Settings } from '../../config/settings.ts';
import { Dispatcher } from '../../daemon/dispatcher.ts';
import { createPerformer } from '../../daemon/perform.ts';
import { claimDaemon } from '../../daemon/presence.ts';
import { type Station, withStation } from '../../daemon/station.ts';
import { Uplink, type UplinkListener } from '../../daemon/uplink.ts';
import { withServices } from '../../daemon/with-services.ts';
import { createApp } from '../../server/app.ts';
import { listen } from '../../server/listen.ts';
import { ensureToken, tokenFile } from '../../server/token.ts';
import type { Services } from '../../services/services.ts';
import { endpoints } from '../../webhooks/receive.ts';
import { say } from '../output.ts';

function announcer(settings: Settings, url: string): UplinkListener {
  let announced = false;
  const announce = (): void => {
    if (announced) return;
    announced = true;
    const webhooks = endpoints(settings.env).map(({ name }) => name);
    say(
      `warroom is serving at ${url}, with ${webhooks.length > 0 ? `webhooks for ${webhooks.join(', ')}` : 'no webhooks'}.`,
    );
    if (!settings.env.WARROOM_TOKEN) say(`The API's token is in ${tokenFile(settings)}.`);
  };
  return {
    linked({ taskQueue, uiUrl }): void {
      announce();
      say(`Temporal is connected, on task queue ${taskQueue}.`);
      if (uiUrl) say(`The Temporal UI is at ${uiUrl}.`);
    },
    waiting(reason): void {
      announce();
      say(`${reason} Until it answers, work is accepted and kept.`);
    },
  };
}

/** Listens before it links, so that no webhook is lost to an outage of Temporal. */
async function runDaemon(services: Services, station: Station, port: number, signal: AbortSignal): Promise<void> {
  const { settings } = services;
  const uplink = new Uplink(services, station);
  const dispatcher = new Dispatcher(services, createPerformer(services, uplink));
  const app = createApp({ services, uplink, wake: () => dispatcher.wake() }, await ensureToken(settings));
  const listener = await listen(app, settings.config.server.host, port);

  const failed = new AbortController();
  const stop = AbortSignal.any([signal, failed.signal]);
  const duties = [uplink.keep(announcer(settings, listener.url), stop), dispatcher.run(stop)];
  try {
    await Promise.all(duties);
  } finally {
    failed.abort();
    await Promise.allSettled([listener.close(), ...duties]);
  }
}

export async function serve(options: { port?: number }, signal: AbortSignal): Promise<void> {
  const settings = await loadSettings();
  checkAlertRules(settings.config);
  const port = options.port ?? settings.config.server.port;
  const claim = await claimDaemon(settings);
  await withServices(settings, 'stderr', (services) =>
    withStation(services, { say }, (station) => runDaemon(services, station, port, signal)),
  ).finally(claim.release);
}

export async function work(signal: AbortSignal): Promise<void> {
  await withServices(await loadSettings(), 'stderr', (services) =>
    withStation(services, { say, alwaysWork: true }, async (station) => {
      say(`The worker is running, on task queue ${(await station.link(signal)).taskQueue}.`);
      await station.stayUntil(signal);
    }),
  );
}
