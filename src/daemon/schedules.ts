import { ScheduleAlreadyRunning, ScheduleNotFoundError, type ScheduleOptions } from '@temporalio/client';
import type { Config } from '../config/schema.ts';
import { messageOf, UnavailableError } from '../domain/errors.ts';
import type { Services } from '../services/services.ts';
import { recordDaemon } from '../sweep/await-daemon.ts';
import type { Link } from './link.ts';

export interface WantedSchedule {
  id: string;
  cron: string;
  timeZone: string;
  workflowType: string;
  args: unknown[];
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

function wantedSchedules({ sweep }: Config): WantedSchedule[] {
  const { enabled, cron, timeZone } = sweep;
  return enabled ? [{ id: SWEEP_ID, cron, timeZone, workflowType: 'sweep', args: [{ scheduled: true }] }] : [];
}

/** Several warrooms may share a namespace, each on its own task queue. */
function scheduleIdOf({ taskQueue }: Link, id: string): string {
  return `${id}@${taskQueue}`;
}

/** The schedules that may be this task queue's. The server's list lags a moment, so the sweep's is always named. */
async function ownIds(link: Link): Promise<string[]> {
  const ids = new Set([SWEEP_ID]);
  for await (const { memo } of link.client.schedule.list()) {
    if (memo?.warroomQueue === link.taskQueue) ids.add(String(memo.warroomId));
  }
  return [...ids];
}

function unlessMissing(error: unknown): null {
  if (error instanceof ScheduleNotFoundError) return null;
  throw error;
}

async function ensureSchedule(link: Link, { id, cron, timeZone, workflowType, args }: WantedSchedule): Promise<void> {
  const { client, taskQueue } = link;
  const scheduleId = scheduleIdOf(link, id);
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

/** Creates, updates and deletes this task queue's Schedules to match the config. One that fails stops no other. */
export async function syncSchedules(services: Pick<Services, 'settings' | 'store'>, link: Link): Promise<void> {
  await recordDaemon(services);
  const wanted = wantedSchedules(services.settings.config);
  const unwanted = (await ownIds(link)).filter((id) => !wanted.some((schedule) => schedule.id === id));
  const failures: string[] = [];
  const failed = (id: string) => (error: Error) => failures.push(`${id} (${messageOf(error.cause ?? error)})`);
  for (const schedule of wanted) await ensureSchedule(link, schedule).catch(failed(schedule.id));
  for (const id of unwanted) {
    await link.client.schedule.getHandle(scheduleIdOf(link, id)).delete().catch(unlessMissing).catch(failed(id));
  }
  if (failures.length === 0) return;
  throw new UnavailableError(
    `Temporal did not take the schedule ${failures.join(', ')}: check the server, and the cron and time zone in the config.`,
  );
}

/** This task queue's Schedules, soonest first. */
export async function nextScheduledRuns(link: Link): Promise<ScheduledRun[]> {
  const runs: ScheduledRun[] = [];
  for (const id of await ownIds(link)) {
    const found = await link.client.schedule.getHandle(scheduleIdOf(link, id)).describe().catch(unlessMissing);
    if (!found) continue;
    const { scheduleId, action, state, info } = found;
    const nextAt = (!state.paused && info.nextActionTimes[0]?.toISOString()) || null;
    runs.push({ id, scheduleId, workflowType: action.workflowType, paused: state.paused, nextAt });
  }
  const time = ({ nextAt }: ScheduledRun): number => (nextAt ? Date.parse(nextAt) : Number.MAX_SAFE_INTEGER);
  return runs.sort((one, other) => time(one) - time(other));
}
