import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cancel, decide, leaveGate, passGate } from '../../src/incident/gate.ts';
import { recordDecision } from '../../src/incident/operator.ts';
import { cancelIncident, decideIncident, shipIncident } from '../../src/incident/use-cases/operate.ts';
import { loadIncident } from '../../src/incident/use-cases/show.ts';
import { SHIPPED, seedIncident } from '../server/seed.ts';
import { startBackend } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';

const config = { projects: { shop: { repo: createCart().bare } } };
const TREE = 'a1b2c3d4e5f6';
const said = (outcome, by, tree) => ({ outcome, by, reason: null, tree });

/** A fix that awaits a person, and a Temporal on which nothing runs. */
async function awaiting() {
  const backend = await startBackend(config);
  const id = await seedIncident(backend, { verdict: 'conditional' });
  const { records } = backend.services.store;
  await records.put(id, 'proof', { ...(await records.latest(id, 'proof')), tree: TREE }, 1);
  const workflows = { status: async () => 'ended', start: async () => 'run', cancel: async () => true };
  return { ...backend, workflows, id };
}

test('however orders and the shipper interleave, a stop is either obeyed or refused', async () => {
  const backend = await awaiting();
  const { services, id } = backend;
  const { store } = services;
  const order = fc.constantFrom('approve', 'approve', 'stale', 'reject', 'cancel');
  const orders = fc.array(fc.tuple(order, fc.constantFrom(0, 0, 1, 4, 8, 30)), { minLength: 2, maxLength: 5 });
  const seen = new Set();

  const property = fc.asyncProperty(orders, fc.boolean(), fc.scheduler(), async (given, pushFails, scheduler) => {
    for (const kind of ['decision', 'cancelled', 'shipping', 'shipment']) await store.records.put(id, kind, null);
    // Each order reads the case and then takes the lock. The scheduler chooses who goes on between the two.
    const records = Object.assign(Object.create(store.records), {
      locked: (...args) => scheduler.schedule(Promise.resolve()).then(() => store.records.locked(...args)),
    });
    const paused = { ...services, store: { ...store, records } };
    const log = [];
    async function ship() {
      const stopped =
        (await passGate(paused.store, id, 'asked', false)) ?? (await passGate(paused.store, id, 'pushing', false));
      if (!stopped) log.push('push');
      await scheduler.schedule(Promise.resolve());
      const pushed = pushFails ? { outcome: 'declined', reason: 'push-failed', detail: '', branch: null } : SHIPPED;
      await leaveGate(paused.store, id, stopped ?? pushed);
    }
    let shipper = Promise.resolve();
    async function obey([order, delay]) {
      for (let turn = 0; turn < delay; turn++) await scheduler.schedule(Promise.resolve());
      const refusal = await {
        approve: () => decide(paused, id, said('approved', 'ana', TREE)),
        stale: () => decide(paused, id, said('approved', 'ana', 'ffffffff')),
        reject: () => decide(paused, id, said('rejected', 'bo')),
        cancel: () => cancel(paused, id, { by: 'bo', reason: null }, false),
      }[order]();
      log.push(refusal ? `refused ${order}` : order);
      if (order === 'approve' && !refusal) shipper = shipper.then(ship);
      await shipper;
    }
    await scheduler.waitFor(Promise.all(given.map(obey)));

    const stop = log.findIndex((entry) => entry === 'reject' || entry === 'cancel');
    const afterStop = stop < 0 ? [] : log.slice(stop);
    expect(afterStop.filter((entry) => entry === 'push' || entry === 'approve')).toEqual([]);
    expect(log).not.toContain('stale');
    const file = await loadIncident(backend, id);
    const shipped = file.shipment?.outcome === 'shipped';
    expect(shipped).toBe(stop < 0 && given.flat().includes('approve') && !pushFails);
    if (log.includes('refused reject')) expect(log).toContain('push');
    expect([file.shipping, file.cancelled]).toEqual([null, log.includes('cancel')]);
    if (log.includes('approve') && stop >= 0 && !log.includes('push')) seen.add('stopped in time');
    if (log.includes('refused reject')) seen.add('too late');
    if (log.includes('refused approve') && stop >= 0) seen.add('stale approval');
  });
  await fc.assert(property, { seed: 7, numRuns: 80 });
  expect([...seen].sort()).toEqual(['stale approval', 'stopped in time', 'too late']);
});

test('a refusal says who was first, and a signal leaves it in the timeline', async () => {
  const backend = await awaiting();
  const { id, services } = backend;
  await expect(cancelIncident(backend, id)).rejects.toThrow(/nothing to cancel/);
  await expect(decideIncident(backend, id, { approve: true, tree: 'ffffffff' })).rejects.toThrow(/tree a1b2c3d/);
  await decideIncident(backend, id, { approve: false, by: 'bo', reason: 'Wrong layer.' });
  await expect(decideIncident(backend, id, { approve: true })).rejects.toThrow(
    /bo rejected the fix: Wrong layer\. Retry/,
  );

  expect(await recordDecision(services, id, said('approved', 'ana'))).toBe(false);
  expect((await loadIncident(backend, id)).timeline.at(-1).text).toMatch(/approval by ana was refused\. bo rejected/);
});

test('an order to ship lifts a cancellation, and gets past a rejection only with an edit', async () => {
  const backend = await awaiting();
  const { id, services } = backend;
  const push = (amended) => passGate(services.store, id, 'asked', amended);
  await decideIncident(backend, id, { approve: true, tree: TREE.slice(0, 7) });
  await cancelIncident(backend, id, { by: 'bo' });
  expect(await push(false)).toMatchObject({ detail: 'bo cancelled the run.' });
  await shipIncident(backend, id);
  expect(await push(false)).toBeNull();

  await decideIncident(backend, id, { approve: false, by: 'bo' });
  await shipIncident(backend, id, { approvedBy: 'ana', diff: 'an edit' });
  expect([await push(false), await push(true)]).toMatchObject([{ detail: 'bo rejected the fix.' }, null]);
  await decideIncident(backend, id, { approve: false, by: 'bo' });
  expect(await push(true)).toMatchObject({ detail: 'bo rejected the fix.' });
});
