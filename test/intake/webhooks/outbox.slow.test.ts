import { join } from 'node:path';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { RetryLaterError, UnavailableError, UsageError } from '../../../src/domain/errors.ts';
import { BurstDetector } from '../../../src/intake/deliveries/burst-detector.ts';
import { Dispatcher, retryDelay } from '../../../src/intake/deliveries/dispatcher.ts';
import { openStore } from '../../../src/store/store.ts';
import { startPostgres } from '../../support/postgres.ts';
import { scratch } from '../../support/scratch.ts';

const row = (key, branch = key) => ({ key, source: 'test', action: { kind: 'look', project: 'shop', branch } });
const keys = (rows) => rows.map(({ key }) => key);
const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 10 });

async function open(engine = 'sqlite') {
  const postgres = engine === 'postgres' ? await startPostgres() : null;
  const store = await openStore(postgres ? { url: postgres.url } : { file: join(scratch(), 'db') });
  onTestFinished(() => store.close().then(postgres?.stop));
  return store;
}

function dispatch(store, perform) {
  const dispatcher = new Dispatcher(
    { store, log: pino({ level: 'silent' }), redact: String },
    { limitedTo() {}, perform },
  );
  const stop = new AbortController();
  const running = dispatcher.run(stop.signal);
  return () => {
    stop.abort();
    dispatcher.wake();
    return running;
  };
}

test.each(['sqlite', 'postgres'])('on %s a key is stored once, and a lane is handed out in order', async (engine) => {
  const { deliveries } = await open(engine);
  expect((await Promise.all([1, 2, 3].map(() => deliveries.enqueue(row('a1', 'a'))))).filter(Boolean)).toHaveLength(1);
  expect(await deliveries.enqueueAll([row('a1', 'a'), row('a2', 'a'), row('b'), row('b')], 'r1')).toBe(2);
  expect([await deliveries.hasReceipt('r1'), await deliveries.hasReceipt('r2')]).toEqual([true, false]);
  expect(await deliveries.claim(9, 60_000, 'alert')).toEqual([]);

  const rivals = await Promise.all([deliveries.claim(9, 60_000), deliveries.claim(9, 60_000)]);
  expect(keys(rivals.flat()).sort()).toEqual(['a1', 'b']);
  expect(keys(await deliveries.waitingWith(row('a').action))).toEqual(['a1', 'a2']);
  await deliveries.settle('a1', 'failed', 'No.');
  await deliveries.hold('b', 0);
  expect(keys(await deliveries.claim(9, 60_000))).toEqual(['a2', 'b']);
  await deliveries.retryFailed(60_000);
  expect(keys(await deliveries.claim(9, 60_000))).toEqual(['a1']);

  for (const ticket of ['WR-1', 'WR-2']) await deliveries.setAlertTicket(row('a').action, { ticket });
  expect(await deliveries.alertTicket(row('a').action)).toEqual({ ticket: 'WR-2' });
});

test('a row that fails holds up no other, and one that was given up is tried at the next start', async () => {
  const store = await open();
  const inState = async (state) => keys(await store.deliveries.list({ state, limit: 99 }));
  await store.deliveries.enqueueAll([row('poison', 'a'), row('behind', 'a'), row('flaky')], null);
  let stop = dispatch(store, async ({ key, attempts }) => {
    if (key === 'poison') throw new UsageError('The token is wrong.');
    if (key === 'flaky' && attempts === 0) throw new UnavailableError('It is down.');
    return 'Done.';
  });
  await until(async () => (await inState('pending')).length === 0);
  await stop();
  expect(await store.deliveries.list({ limit: 9 })).toMatchObject([
    { key: 'flaky', state: 'done', attempts: 1 },
    { key: 'behind', state: 'done' },
    { key: 'poison', state: 'failed', result: 'The token is wrong.' },
  ]);

  const perform = vi.fn(async () => 'Done.');
  stop = dispatch(store, perform);
  await until(async () => (await inState('done')).length === 3);
  await stop();
  expect(keys(perform.mock.calls.flat())).toEqual(['poison']);
});

test('at most eight rows are worked on at once, and rows added meanwhile are found', async () => {
  const store = await open();
  const waiting = [];
  const stop = dispatch(store, () => new Promise((resolve) => waiting.push(resolve)));
  await store.deliveries.enqueueAll(
    Array.from({ length: 12 }, (_, at) => row(`k${at}`)),
    null,
  );
  await until(() => waiting.length > 0);
  expect(waiting).toHaveLength(8);
  for (const finish of waiting) finish('Done.');
  await until(() => waiting.length === 12);
  for (const finish of waiting) finish('Done.');
  await stop();
});

test.each([
  ['one arrival', [0], 1, false],
  ['a burst', [0, 5], 400, true],
  ['a burst that has paused', [0, 5], 600, false],
  ['a trickle', [0, 1000, 2000], 2001, false],
  ['traffic that never pauses', Array.from({ length: 200 }, (_, at) => at * 100), 19_901, false],
])('whether %s holds new work back', (_, arrivals, now, expected) => {
  const burst = new BurstDetector();
  for (const at of arrivals) burst.arrive(at);
  expect(burst.isOn(now)).toBe(expected);
});

test.each([
  [new UsageError(''), 1, null],
  [new TypeError(''), 1, 500],
  [new TypeError(''), 5, null],
  [new UnavailableError(''), 5000, 30_000],
  [new RetryLaterError('', 90_000), 1, 90_000],
])('%s, failure %i: waits %s', (error, failures, delay) => {
  expect(retryDelay(error, failures)).toBe(delay);
});
