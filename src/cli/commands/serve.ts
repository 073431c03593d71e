import { loadSettings } from '../../config/settings.ts';
import { claimDaemon } from '../../daemon/presence.ts';
import { withStation } from '../../daemon/station.ts';
import { withServices } from '../../daemon/with-services.ts';
import { createApp } from '../../server/app.ts';
import { listen } from '../../server/listen.ts';
import { say } from '../output.ts';

export async function serve(options: { port?: number }, signal: AbortSignal): Promise<void> {
  const settings = await loadSettings();
  const { host, port } = settings.config.server;
  const claim = await claimDaemon(settings);
  await withServices(settings, 'stderr', (services) =>
    withStation(services, { say }, async (station) => {
      const { uiUrl, taskQueue } = await station.link(signal);
      const listener = await listen(createApp(), host, options.port ?? port);
      say(`warroom is serving at ${listener.url}, on task queue ${taskQueue}.`);
      if (uiUrl) say(`The Temporal UI is at ${uiUrl}.`);
      await station.stayUntil(signal).finally(listener.close);
    }),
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
