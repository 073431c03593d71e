import { ScheduleAlreadyRunning, ScheduleNotFoundError, type ScheduleOptions } from '@temporalio/client';
import type { Config } from '../config/schema.ts';
import { UsageError } from '../domain/errors.ts';
import { workflowIds } from '../domain/workflow-ids.ts';
import type { Services } from '../services/services.ts';
import type { WorkflowInputs } from '../services/workflows.ts';
import type { TemporalConnection } from './connection.ts';

interface WantedSchedule {
  id: string;
  cron: string;
  timeZone: string;
  workflowType: 'sweep' | 'review';
  args: [WorkflowInputs['sweep' | 'review']];
}

export interface ScheduledRun {
  /** Without the task queue: `daily-sweep`, say. */
  id: string;
  scheduleId: string;
  workflowType: string;
  paused: boolean;
  /** ISO 8601. Null if it is paused, or will never run. */
  nextAt: string | null;
}

const SWEEP_ID = 'daily-sweep';

/**
 * One catch-up tick after any outage. If the server was down, the long window keeps every missed time due, and SKIP
 * starts the first and drops the rest. If only the workers were, the first tick waits for one and so holds off the rest.
 */
const POLICIES = { overlap: 'SKIP', catchupWindow: '365 days' } as const;

/** One for each project that has a daily review. */
function dailyReviewSchedules({ dailyReview, projects }: Config): WantedSchedule[] {
  const [hour, minute] = dailyReview.at.split(':').map(Number);
  return Object.entries(projects)
    .filter(([, { review }]) => dailyReview.enabled && review.daily)
    .map(([project]) => ({
      id: `daily-review-${project}`,
      cron: `${minute} ${hour} * * *`,
      timeZone: dailyReview.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone,
      workflowType: 'review',
      args: [{ project, daily: true, scheduled: true }],
    }));
}

function wantedSchedules(config: Config): WantedSchedule[] {
  const { enabled, cron, timeZone } = config.sweep;
  const sweep: WantedSchedule = { id: SWEEP_ID, cron, timeZone, workflowType: 'sweep', args: [{ scheduled: true }] };
  return [...(enabled ? [sweep] : []), ...dailyReviewSchedules(config)];
}

/** The schedules that may be this task queue's. The server's list lags a moment, so the sweep's is always named. */
async function ownIds(connection: TemporalConnection): Promise<string[]> {
  const ids = new Set([SWEEP_ID]);
  for await (const { memo } of connection.client.schedule.list()) {
    if (memo?.warroomQueue === connection.taskQueue) ids.add(String(memo.warroomId));
  }
  return [...ids];
}

function unlessMissing(error: unknown): null {
  if (error instanceof ScheduleNotFoundError) return null;
  throw error;
}

async function ensureSchedule(
  connection: TemporalConnection,
  { id, cron, timeZone, workflowType, args }: WantedSchedule,
): Promise<void> {
  const { client, taskQueue } = connection;
  const scheduleId = workflowIds.scheduled(id, connection.taskQueue);
  const definition = {
    spec: { cronExpressions: [cron], timezone: timeZone },
    action: { type: 'startWorkflow', workflowId: scheduleId, workflowType, args, taskQueue, staticSummary: id },
    policies: POLICIES,
  } satisfies Partial<ScheduleOptions>;
  try {
    await client.schedule.create({ ...definition, scheduleId, memo: { warroomQueue: taskQueue, warroomId: id } });
  } catch (error) {
    if (!(error instanceof ScheduleAlreadyRunning)) throw error;
    // The state holds an operator's pause and its note.
    await client.schedule.getHandle(scheduleId).update(({ state }) => ({ ...definition, state }));
  }
}

/** The client reports a spec that the server refuses as a TypeError. Any other failure may be an outage. */
function explainRefusal({ id, cron, timeZone }: WantedSchedule, error: unknown): never {
  if (!(error instanceof TypeError)) throw error;
  throw new UsageError(
    `Temporal refuses to run ${id} at "${cron}" in ${timeZone} (${error.message}): mend the config.`,
  );
}

/** Creates, updates and deletes this task queue's Schedules to match the config. Safe to repeat. */
export async function syncSchedules(
  { settings }: Pick<Services, 'settings'>,
  connection: TemporalConnection,
): Promise<void> {
  const wanted = wantedSchedules(settings.config);
  for (const schedule of wanted)
    await ensureSchedule(connection, schedule).catch((error) => explainRefusal(schedule, error));
  for (const id of await ownIds(connection)) {
    if (wanted.some((schedule) => schedule.id === id)) continue;
    await connection.client.schedule
      .getHandle(workflowIds.scheduled(id, connection.taskQueue))
      .delete()
      .catch(unlessMissing);
  }
}

/** This task queue's Schedules, soonest first. */
export async function nextScheduledRuns(connection: TemporalConnection): Promise<ScheduledRun[]> {
  const runs: ScheduledRun[] = [];
  for (const id of await ownIds(connection)) {
    const found = await connection.client.schedule
      .getHandle(workflowIds.scheduled(id, connection.taskQueue))
      .describe()
      .catch(unlessMissing);
    if (!found) continue;
    const { scheduleId, action, state, info } = found;
    const nextAt = (!state.paused && info.nextActionTimes[0]?.toISOString()) || null;
    runs.push({ id, scheduleId, workflowType: action.workflowType, paused: state.paused, nextAt });
  }
  const time = ({ nextAt }: ScheduledRun): number => (nextAt ? Date.parse(nextAt) : Number.MAX_SAFE_INTEGER);
  return runs.sort((one, other) => time(one) - time(other));
}
