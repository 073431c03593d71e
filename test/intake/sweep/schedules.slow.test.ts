import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, expect, test, vi } from 'vitest';
import { cronProblem } from '../../../src/config/cron.ts';
import { configSchema } from '../../../src/config/schema.ts';
import { nextScheduledRuns, syncSchedules } from '../../../src/daemon/schedules.ts';
import { connectClient, connectionOptions } from '../../../src/daemon/temporal/connect.ts';
import { startDevServer } from '../../../src/daemon/temporal/dev-server.ts';
import { UsageError } from '../../../src/domain/errors.ts';
import { scratch } from '../../support/scratch.ts';
import { temporalBinary } from '../../support/temporal.ts';

const options = { binary: await temporalBinary(), dir: scratch(), log: () => {} };
let server = null;
let client = null;

async function start() {
  server = await startDevServer(options);
  client = await connectClient(connectionOptions({}, server.address));
}

async function stop() {
  await client.connection.close();
  await server.stop();
}

await start();
afterAll(stop);

const sync = (taskQueue, config) =>
  syncSchedules({ settings: { config: configSchema.parse(config) } }, { client, taskQueue });
const runsOf = (taskQueue) => nextScheduledRuns({ client, taskQueue });
const handleOf = (taskQueue) => client.schedule.getHandle(`daily-sweep@${taskQueue}`);
const eventually = (read) => expect.poll(read, { timeout: 60_000, interval: 100 });

test("follows the config, keeps an operator's pause, and leaves another task queue's schedules alone", async () => {
  const projects = { shop: { repo: 'https://example.com/shop.git' } };
  const ids = async (queue) => (await runsOf(queue)).map(({ id }) => id).sort();
  await sync('ours', { projects });
  await sync('theirs', { projects });
  await eventually(() => ids('ours')).toEqual(['daily-review-shop', 'daily-sweep']);

  await sync('ours', { sweep: { cron: '30 9 * * *', timeZone: 'asia/tokyo' } });
  await eventually(() => runsOf('ours')).toMatchObject([{ nextAt: expect.stringContaining('T00:30:00') }]);

  await handleOf('ours').pause('Release week');
  await sync('ours', {});
  expect((await handleOf('ours').describe()).state).toMatchObject({ paused: true, note: 'Release week' });
  expect(await runsOf('ours')).toMatchObject([{ id: 'daily-sweep', paused: true, nextAt: null }]);

  await sync('ours', { sweep: { enabled: false } });
  await sync('ours', { sweep: { enabled: false } });
  expect(await ids('ours')).toEqual([]);
  expect(await ids('theirs')).toEqual(['daily-review-shop', 'daily-sweep']);
  await sync('ours', {});
  expect(await runsOf('ours')).toMatchObject([{ paused: false, nextAt: expect.stringContaining('T06:00:00') }]);
});

test('the server takes every cron line that the config does, and a refusal names the schedule', async () => {
  const terms = [
    '*',
    '*/2',
    '0',
    '1',
    '7',
    '12',
    '31',
    '1-5',
    '5-1',
    '1,3',
    '2/3',
    '1-7/2',
    'MON',
    'jan-mar',
    '?',
    '*/0',
  ];
  const line = fc.array(fc.constantFrom(...terms), { minLength: 5, maxLength: 5 }).map((fields) => fields.join(' '));
  const accepted = fc.sample(line, 600).filter((cron) => cronProblem(cron) === null);
  const cronExpressions = [...accepted, '@daily', '0 6 * JAN-mar mon,fri', '5 0 6 * * * 2099'];
  const action = { type: 'startWorkflow', workflowType: 'none', taskQueue: 'none' };
  const schedule = { scheduleId: 'lines', spec: { cronExpressions }, action, state: { paused: true } };
  expect(accepted.length).toBeGreaterThan(20);
  const { spec } = await (await client.schedule.create(schedule)).describe();
  expect(spec.calendars).toHaveLength(cronExpressions.length);

  const config = configSchema.parse({});
  config.sweep.timeZone = 'Mars/Olympus';
  await expect(syncSchedules({ settings: { config } }, { client, taskQueue: 'bad' })).rejects.toThrow(UsageError);
});

test('seven ticks missed while the server was down make one', async () => {
  // Seven seconds in a row stand for seven mornings. They must lie within one minute, and begin after the stop.
  let first = Math.ceil(Date.now() / 1000) + 3;
  while (first % 60 > 53) first++;
  const config = { sweep: { cron: `${first % 60}-${(first % 60) + 6} ${Math.floor(first / 60) % 60} * * * * *` } };
  await sync('outage', config);
  // On a slow machine the first of them may have passed before the Schedule was there.
  const created = (await handleOf('outage').describe()).info.createdAt.getTime() / 1000;
  const missed = Math.min(7, first + 6 - Math.floor(created));
  await stop();
  await sleep((first + 7) * 1000 - Date.now());

  await start();
  await sync('outage', config);
  const counts = async () => (await handleOf('outage').describe()).info;
  await eventually(counts).toMatchObject({ numActionsTaken: 1, numActionsSkippedOverlap: missed - 1 });

  // Nothing is held back to run once that tick is over.
  const [{ workflow }] = (await counts()).runningActions;
  await client.workflow.getHandle(workflow.workflowId).terminate();
  await vi.waitUntil(async () => (await counts()).runningActions.length === 0, { timeout: 60_000 });
  const { info, raw } = await handleOf('outage').describe();
  expect([info.numActionsTaken, Number(raw.info.bufferSize ?? 0)]).toEqual([1, 0]);
});

test('ticks missed while only the workers were down make one', async () => {
  await sync('idle', { sweep: { cron: '* * * * * * *' } });
  await eventually(async () => (await handleOf('idle').describe()).info.numActionsSkippedOverlap).toBeGreaterThan(1);
  expect((await handleOf('idle').describe()).info.numActionsTaken).toBe(1);
});
