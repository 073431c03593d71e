import { awaitDaemon } from '../src/intake/sweep/await-daemon.ts';
import { closeSweep, publishAudit } from '../src/intake/sweep/close.ts';
import { openSweep, reportProblem } from '../src/intake/sweep/tick.ts';
import { briefTriagers, reportUnjudged } from '../src/intake/sweep/triage.ts';
import { settleUnit, takeUnit } from '../src/intake/sweep/units.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';

export function createSweepActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    regular: {
      awaitDaemon: bind(awaitDaemon),
      openSweep: bind(openSweep),
      briefTriagers: bind(briefTriagers),
      takeUnit: bind(takeUnit),
      publishSweepAudit: bind(publishAudit),
      closeSweep: bind(closeSweep),
    },
    local: {
      reportUnjudged: bind(reportUnjudged),
      settleUnit: bind(settleUnit),
      reportSweepProblem: bind(reportProblem),
    },
  };
}

export type SweepActivities = ReturnType<typeof createSweepActivities>;
