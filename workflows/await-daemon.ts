import { proxyActivities } from '@temporalio/workflow';
import type { SweepActivities } from '../activities/sweep.ts';
import { STEP } from './policy.ts';

// Every command that comes and goes before the daemon does uses up an attempt.
export const { awaitDaemon } = proxyActivities<SweepActivities['regular']>({
  ...STEP,
  retry: { maximumInterval: '2 seconds' },
});
