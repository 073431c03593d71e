import { loadSettings } from '../../config/settings.ts';
import { runDuties } from '../../daemon/duties.ts';
import { workerChores } from '../../daemon/housekeeping.ts';
import { claimDaemon } from '../../daemon/presence.ts';
import { withStation } from '../../daemon/station.ts';
import { withServices } from '../../daemon/with-services.ts';
import { checkAlertRules } from '../../intake/alerts/rules.ts';
import { runDaemon } from '../../server/daemon.ts';
import { dashboard } from '../../web/dashboard.tsx';
import { say } from '../output.ts';

export async function serve(options: { host?: string; port?: number }, signal: AbortSignal): Promise<void> {
  const settings = await loadSettings();
  checkAlertRules(settings.config);
  const { host, port } = { ...settings.config.server, ...options };
  const claim = await claimDaemon(settings);
  await withServices(settings, 'stderr', (services) =>
    withStation(services, { say }, (station) => runDaemon(services, station, { host, port, say, dashboard }, signal)),
  ).finally(claim.release);
}

export async function work(signal: AbortSignal): Promise<void> {
  await withServices(await loadSettings(), 'stderr', (services) =>
    withStation(services, { say, alwaysWork: true }, async (station) => {
      say(`The worker is running, on task queue ${(await station.link(signal)).taskQueue}.`);
      await runDuties(signal, [(stop) => station.stayUntil(stop), ...workerChores(services)]);
    }),
  );
}
