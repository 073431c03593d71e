import { loadSettings } from '../../config/settings.ts';
import { runBackgroundTasks } from '../../daemon/background-tasks.ts';
import { workerTasks } from '../../daemon/housekeeping.ts';
import { claimDaemon } from '../../daemon/presence.ts';
import { withTemporalHost } from '../../daemon/temporal-host.ts';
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
    withTemporalHost(services, { say }, (temporalHost) =>
      runDaemon(services, temporalHost, { host, port, say, dashboard }, signal),
    ),
  ).finally(claim.release);
}

export async function work(signal: AbortSignal): Promise<void> {
  await withServices(await loadSettings(), 'stderr', (services) =>
    withTemporalHost(services, { say, alwaysWork: true }, async (temporalHost) => {
      say(`The worker is running, on task queue ${(await temporalHost.connection(signal)).taskQueue}.`);
      await runBackgroundTasks(signal, [(stop) => temporalHost.stayUntil(stop), ...workerTasks(services)]);
    }),
  );
}
