import { WorkflowNotFoundError } from '@temporalio/client';
import { MockActivityEnvironment } from '@temporalio/testing';
import { expect, test } from 'vitest';
import { createIncidentActivities } from '../../activities/incident.ts';
import { leaveGate } from '../../src/incident/gate.ts';
import { planShipment } from '../../src/incident/shipping/plan.ts';
import { decideIncident, shipIncident } from '../../src/incident/use-cases/operate.ts';
import { startIncident } from '../../src/incident/use-cases/start.ts';
import { seedIncident } from '../server/seed.ts';
import { startBackend } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';
import { storeTicket } from '../support/stored-runs.ts';

const cart = createCart();
const adding = (name) =>
  `diff --git a/${name} b/${name}\nnew file mode 100644\n--- /dev/null\n+++ b/${name}\n@@ -0,0 +1 @@\n+text\n`;

/** A labelled ticket whose incident has a fix. Temporal takes every start, and runs nothing. */
async function start() {
  const backend = await startBackend({ projects: { shop: { repo: cart.bare } } });
  const { store } = backend.services;
  await storeTicket(store, 'one', { labels: ['needs-warroom'] });
  const id = await seedIncident(backend, { ticket: 'WR-1', verdict: 'conditional' });
  const proof = { ...(await store.records.latest(id, 'proof')), base: cart.head, diff: adding('own.txt') };
  await store.records.put(id, 'proof', proof, 1);
  const starts = [];
  const running = new Set();
  const workflows = {
    start: async (type, _, input) => starts.push({ type, input }),
    status: async (workflowId) => (running.has(workflowId) ? 'running' : 'ended'),
  };
  async function plan(attempt, request = { incidentId: id }) {
    const context = { ...backend.services, signal: new AbortController().signal };
    expect(await planShipment(context, { ...request, attempt })).toBeNull();
    return store.records.get(id, 'shipping-plan', attempt);
  }
  const fail = (reason) => leaveGate(store, id, { outcome: 'declined', reason, detail: 'No.', branch: null });
  return { ...backend, workflows, store, id, starts, running, plan, fail };
}

test("a new label ships a person's edit whose push failed, and an approval the incident's own fix", async () => {
  const backend = await start();
  const { id, store, starts, plan, fail } = backend;
  await shipIncident(backend, id, { approvedBy: 'ana', diff: adding('theirs.txt') });
  const order = starts[0].input;
  await fail('push-failed');
  // Twice, as after a kill.
  for (const _ of [1, 2]) {
    expect(await plan('label')).toMatchObject({ amended: true, diff: expect.stringContaining('theirs.txt') });
  }
  expect(await store.records.get(id, 'ship-request')).toEqual(order);

  await fail('push-failed');
  await decideIncident(backend, id, { approve: true });
  expect(await plan('approval')).toMatchObject({ amended: false, diff: adding('own.txt') });
});

test('an edit that is on the branch keeps its commit, and another edit does not get it', async () => {
  const backend = await start();
  const { id, store, starts, plan, fail } = backend;
  await shipIncident(backend, id, { diff: adding('theirs.txt') });
  await store.records.put(id, 'shipping-plan', { ...(await plan('first', starts[0].input)), pushed: 'abc' }, 'first');
  await fail('pr-create-failed');
  expect(await plan('label')).toMatchObject({ pushed: 'abc' });

  await fail('pr-create-failed');
  await shipIncident(backend, id, { diff: adding('other.txt') });
  expect(await plan('other', starts[1].input)).toMatchObject({ pushed: null });
});

test('a comment joins an incident that is shipping, unless its shipper has died', async () => {
  const backend = await start();
  const { id, starts, running } = backend;
  const ask = (context = backend) => startIncident(context, { ticket: 'WR-1', via: 'comment' });
  await shipIncident(backend, id);
  for (const workflowId of [`ship-${id}`, `approval-${id}`]) {
    running.add(workflowId);
    expect(await ask()).toMatchObject({ id, admission: 'joined' });
    running.clear();
  }
  expect(starts.map(({ type }) => type)).toEqual(['ship']);
  expect(await ask()).toMatchObject({ admission: 'opened' });
});

test("so does a label, in the workflow's first step", async () => {
  const backend = await start();
  const { id, running } = backend;
  const getHandle = (workflowId) => ({
    async describe() {
      if (running.has(workflowId)) return { status: { name: 'RUNNING' } };
      if (workflowId === `ship-${id}`) return { status: { name: 'TERMINATED' } };
      throw new WorkflowNotFoundError('Not found.', workflowId, undefined);
    },
  });
  const worker = new MockActivityEnvironment(undefined, {
    client: { workflow: { getHandle }, withAbortSignal: (_, run) => run() },
  });
  const { openIncident } = createIncidentActivities(backend.services).regular;
  const label = () => worker.run(openIncident, { ticket: 'WR-1', via: 'label' }, { id: 'next', workflowId: 'next' });
  await shipIncident(backend, id);
  running.add(`ship-${id}`);
  expect(await label()).toMatchObject({ id, admission: 'joined' });
  running.clear();
  expect(await label()).toMatchObject({ id: 'next', admission: 'opened' });
});
