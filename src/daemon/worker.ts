import { join } from 'node:path';
import { DefaultLogger, Runtime, Worker, type WorkerTuner } from '@temporalio/worker';
import { createActivities } from '../../activities/index.ts';
import { LazyToolbox } from '../agent/tools/lazy-toolbox.ts';
import { packageRoot } from '../services/package-root.ts';
import type { Services } from '../services/services.ts';
import { useLauncher } from '../workspace/git/git.ts';
import { daemonIsRunning } from './presence.ts';
import { connectWorker, type TemporalTarget } from './temporal/connect.ts';

export interface RunningWorker {
  /** Settles when the worker has ended; it rejects if that was not asked for. */
  ended: Promise<void>;
  stop(): Promise<void>;
}

/**
 * Steps that wait, such as model calls, can run by the hundred. Steps that compete for a busy machine end no sooner
 * for running together, and each one heartbeats all the while, so beyond the minimum they wait in Temporal's queue.
 */
const TUNER: WorkerTuner = {
  activityTaskSlotSupplier: {
    type: 'resource-based',
    minimumSlots: 24,
    maximumSlots: 100,
    tunerOptions: { targetCpuUsage: 0.8, targetMemoryUsage: 0.9 },
  },
  workflowTaskSlotSupplier: { type: 'fixed-size', numSlots: 40 },
  localActivityTaskSlotSupplier: { type: 'fixed-size', numSlots: 100 },
  nexusTaskSlotSupplier: { type: 'fixed-size', numSlots: 1 },
};

let runtimeInstalled = false;

function installRuntime({ log }: Services): void {
  if (runtimeInstalled) return;
  runtimeInstalled = true;
  Runtime.install({
    // warroom handles signals itself, because the worker must stop before the server does.
    shutdownSignals: [],
    logger: new DefaultLogger('WARN', ({ level, message, meta }) =>
      log[level === 'ERROR' ? 'error' : 'warn'](meta ?? {}, message),
    ),
    telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' }, forward: {} } },
  });
}

export async function startWorker(
  services: Services,
  target: TemporalTarget,
  taskQueue: string,
): Promise<RunningWorker> {
  installRuntime(services);
  useLauncher(join(packageRoot(), 'dist/src/workspace/git/launcher-main.js'));
  const connection = await connectWorker(target);
  const toolbox = new LazyToolbox(services.settings.env, services.redact);
  const worker = await Worker.create({
    connection,
    namespace: target.namespace,
    taskQueue,
    workflowBundle: { codePath: join(packageRoot(), 'dist', 'workflow-bundle.js') },
    activities: createActivities({ ...services, toolbox, daemonIsRunning: () => daemonIsRunning(services.settings) }),
    tuner: TUNER,
    // A dead worker's workflows move to a live one after this long. So do a busy one's, which then have to be replayed.
    stickyQueueScheduleToStartTimeout: '5s',
    // Each heartbeat is a write for Temporal, and is also how a step hears of its cancellation.
    maxHeartbeatThrottleInterval: '3s',
    // The default grows with the machine's memory, and waits for approvals and merges would fill it.
    maxCachedWorkflows: 600,
    shutdownForceTime: '10s',
  });
  const ended = worker.run().finally(() => Promise.allSettled([connection.close(), toolbox.close()]));
  return {
    ended,
    async stop(): Promise<void> {
      if (worker.getState() === 'RUNNING') worker.shutdown();
      await ended.catch((err: unknown) => services.log.warn({ err }, 'The worker did not stop cleanly.'));
    },
  };
}
