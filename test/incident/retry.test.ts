import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { closeIncident } from '../../src/incident/close.ts';
import { settleClassification } from '../../src/incident/investigation/diagnosis.ts';
import { surveyScene } from '../../src/incident/investigation/evidence.ts';
import { decideIncident, noteIncident, shipIncident } from '../../src/incident/use-cases/operate.ts';
import { retryIncident } from '../../src/incident/use-cases/retry.ts';
import { loadIncident, showIncident } from '../../src/incident/use-cases/show.ts';
import { showOverview } from '../../src/server/queries/overview.ts';
import { SHIPPED, seedIncident } from '../server/seed.ts';
import { startBackend } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';

const config = { projects: { shop: { repo: createCart().bare } } };
const declined = (reason) => ({ shipment: { outcome: 'declined', reason, detail: 'No.', branch: null } });

/** Temporal takes every start, and runs nothing. */
async function start() {
  const backend = await startBackend(config);
  const starts = [];
  const running = new Set();
  const workflows = {
    async start(type, workflowId, input) {
      starts.push({ type, input });
      running.add(workflowId);
    },
    status: async (workflowId) => (running.has(workflowId) ? 'running' : 'ended'),
  };
  return { ...backend, workflows, starts, running };
}

test('a retry keeps the case and the notes, links both ways, and works again once it has finished', async () => {
  const backend = await start();
  const id = await seedIncident(backend, { verdict: 'rejected', repro: 'node check.js', rev: 'HEAD~1', ship: false });
  await noteIncident(backend, id, { text: 'Since Monday.', by: 'ana' });
  const [retried, twin] = await Promise.all([1, 2].map(() => retryIncident(backend, id, { by: 'bo' })));
  expect([twin, await retryIncident(backend, id)]).toEqual([retried, retried]);
  const { complaint, base, name } = (await loadIncident(backend, id)).incident;
  const second = await loadIncident(backend, retried.id);
  expect(second).toMatchObject({
    incident: { complaint, base, ship: false },
    reproduction: { command: 'node check.js' },
    notes: [{ author: 'ana', text: 'Since Monday.' }],
    retryOf: { id, name, by: 'bo' },
  });
  const { document } = await showIncident(backend, id);
  expect(readFileSync(document, 'utf8')).toContain(`(${second.incident.name}.md), asked for by bo`);
  expect((await showOverview(backend)).awaiting.total).toBe(0);
  await expect(retryIncident(backend, retried.id)).rejects.toThrow(/is running/);
  await expect(retryIncident(backend, id, { setup: 'make' })).rejects.toThrow(`${retried.id} is running`);

  await closeIncident(backend.services, retried.id);
  const third = await retryIncident(backend, id, { repro: 'node other.js', setup: 'make' });
  expect(await loadIncident(backend, third.id)).toMatchObject({
    incident: { project: { setup: 'make' } },
    reproduction: { command: 'node other.js' },
    notes: [{ text: 'Since Monday.' }],
    retryOf: { id: retried.id },
  });
});

test('its own attempts do not raise the severity, whereas another report does', async () => {
  const backend = await start();
  const context = { ...backend.services, signal: new AbortController().signal };
  async function severityOf(id) {
    await surveyScene(context, id);
    await settleClassification(context, id);
    await closeIncident(context, id);
    return (await showIncident(backend, id)).severity;
  }
  const id = await seedIncident(backend, { verdict: 'rejected' });
  for (const _ of [1, 2]) expect(await severityOf((await retryIncident(backend, id)).id)).toBe('p2');
  expect(await severityOf(await seedIncident(backend))).toBe('p1');
});

test('a search is taken over after a cancellation, unless its commands have changed', async () => {
  const backend = await start();
  const context = { ...backend.services, signal: new AbortController().signal };
  async function takesOver(edits) {
    const id = await seedIncident(backend, { verdict: 'inconclusive', repro: 'false', records: { cancelled: true } });
    const next = await retryIncident(backend, id, edits);
    await surveyScene(context, next.id);
    return (await context.store.records.get(next.id, 'search-memory')) === id;
  }
  expect(await takesOver({})).toBe(true);
  for (const edits of [{ setup: 'make' }, { repro: 'exit 2' }, { fromStart: true }]) {
    expect(await takesOver(edits)).toBe(false);
  }
});

test("after a refused hook only the shipping runs again, with a person's diff and their set-up", async () => {
  const backend = await start();
  const id = await seedIncident(backend, { verdict: 'validated', records: declined('hook-failed') });
  await backend.services.store.records.put(id, 'ship-request', { incidentId: id, editedDiff: 'theirs' });
  expect(await retryIncident(backend, id, { setup: 'npm ci' })).toMatchObject({ id, kind: 'shipping' });
  expect(backend.starts).toEqual([{ type: 'ship', input: { incidentId: id, editedDiff: 'theirs' } }]);
  expect((await loadIncident(backend, id)).incident.project.setup).toBe('npm ci');
  await expect(retryIncident(backend, id)).rejects.toThrow(/is shipping/);

  // The shipper was terminated.
  backend.running.clear();
  expect(await retryIncident(backend, id)).toMatchObject({ id, kind: 'shipping' });
});

test('a fix that failed its proof is investigated again, and one that has shipped is not', async () => {
  const backend = await start();
  const failed = await seedIncident(backend, { verdict: 'validated', records: declined('verify-failed') });
  expect((await retryIncident(backend, failed)).kind).toBe('investigation');
  const shipped = await seedIncident(backend, { verdict: 'validated', records: { shipment: SHIPPED } });
  await expect(retryIncident(backend, shipped)).rejects.toThrow(/has shipped/);
});

test('a retry makes an approval stale, unless it could not start', async () => {
  const backend = await start();
  const id = await seedIncident(backend, { verdict: 'conditional' });
  const { records } = backend.services.store;
  await records.put(id, 'request', { complaint: 'Wrong total', rev: 'no-such-branch' });
  await expect(retryIncident(backend, id)).rejects.toThrow(/no-such-branch/);
  expect(await showIncident(backend, id)).toMatchObject({ retriedAs: null, awaitsApproval: true });

  await records.put(id, 'request', { complaint: 'Wrong total' });
  const next = await retryIncident(backend, id);
  await expect(decideIncident(backend, id, { approve: true })).rejects.toThrow(`as incident ${next.id}`);
  for (const diff of [undefined, 'an edit']) {
    await expect(shipIncident(backend, id, { approvedBy: 'ana', diff })).rejects.toThrow(`as incident ${next.id}`);
  }
  expect(backend.starts.map(({ type }) => type)).toEqual(['incident']);
  expect(await loadIncident(backend, id)).toMatchObject({ shipping: null, decision: null });
});

test.each([undefined, '', '{"by": "ana"}'])('the API takes a retry whose body is %j', async (body) => {
  const backend = await startBackend(config);
  const id = await seedIncident(backend, { verdict: 'rejected' });
  expect(await backend.api('POST', `/incidents/${id}/retry`, body)).toMatchObject({ status: 202 });
  expect((await showIncident(backend, id)).retriedAs.by).toBe(body ? 'ana' : 'operator');
});
