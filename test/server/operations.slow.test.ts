import pg from 'pg';
import { afterAll, describe, expect, test } from 'vitest';
import { closeIncident } from '../../src/incident/close.ts';
import { dismissIncident } from '../../src/incident/use-cases/dismiss.ts';
import { listIncidents } from '../../src/incident/use-cases/show.ts';
import { createTicket, listTickets, newTicketSchema } from '../../src/intake/tickets/use-cases.ts';
import { listReviews } from '../../src/review/use-cases/show.ts';
import { listAgents, showAgent } from '../../src/server/queries/agents.ts';
import { showOverview } from '../../src/server/queries/overview.ts';
import { showTimeline } from '../../src/server/queries/timeline.ts';
import { showTurn } from '../../src/server/queries/turns.ts';
import { startBackend } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';
import { startPostgres } from '../support/postgres.ts';
import { SHIPPED, seedAgent, seedIncident, seedReview } from './seed.ts';

const config = { projects: { shop: { repo: createCart().bare } } };
const postgres = await startPostgres();
afterAll(postgres.stop);

async function emptyPostgres() {
  const client = new pg.Client(postgres.url);
  await client.connect();
  await client.query('drop schema public cascade; create schema public');
  await client.end();
  return { WARROOM_DATABASE_URL: postgres.url };
}

const sum = (days, pick) => days.reduce((total, day) => total + pick(day), 0);

describe.each([
  ['SQLite', async () => ({})],
  ['PostgreSQL', emptyPostgres],
])('%s', (_, environment) => {
  const start = async () => startBackend(config, await environment());

  test('a reviewer is listed with the tools that it is given, which only read', async () => {
    const { agents } = await listAgents(await start());
    const writers = agents.filter(({ tools }) => tools.includes('write_file')).map(({ name }) => name);
    expect(writers.sort()).toEqual(['backend-doctor', 'fixer', 'frontend-doctor']);
  });

  test('a review that could not be posted awaits a person until a later one of its pull request is', async () => {
    const backend = await start();
    const post = async (id, series, posting) => {
      await seedReview(backend, id, { verdict: 'approve', grade: 5 }, series);
      if (posting) await backend.services.store.records.put(id, 'review-posting', posting);
      return (await showOverview(backend)).unpostedReviews.map(({ id, reason }) => `${id} ${reason}`);
    };
    const posted = { outcome: 'posted', url: 'https://example.test/1', newComments: 0 };
    expect(await post('r1', 'pull 1', { outcome: 'undelivered', reason: 'Refused.' })).toEqual(['r1 Refused.']);
    expect(await post('r2', 'pull 2', posted)).toEqual(['r1 Refused.']);
    expect(await post('r3', 'pull 1', null)).toEqual(['r1 Refused.']);
    expect(await post('r4', 'pull 1', posted)).toEqual([]);
  });

  test('the overview says what awaits a person, and counts each incident once however often it closes', async () => {
    const backend = await start();
    const undelivered = { shipment: SHIPPED, delivery: { outcome: 'failed', detail: 'Slack is down.' } };
    await seedIncident(backend, { verdict: 'validated', records: undelivered });
    await seedIncident(backend, { verdict: 'validated', confidence: 'medium' });
    const open = await seedIncident(backend, { verdict: 'rejected' });
    const conditional = await seedIncident(backend, { verdict: 'conditional' });
    const running = await seedIncident(backend);
    await seedAgent(backend, running);

    const before = await showOverview(backend);
    expect(before.awaiting.incidents.map(({ attention }) => attention)).toEqual([
      'conditional',
      'open',
      'approval',
      'undelivered',
    ]);
    expect(before).toMatchObject({ incidentCount: 5, awaiting: { total: 4 }, scheduled: null });
    expect(before.running.incidents).toMatchObject([{ id: running, costUsd: 0.25, latest: { actor: 'intake' } }]);

    await backend.services.store.records.put(conditional, 'shipment', SHIPPED);
    await Promise.all([1, 2, 3].map(() => closeIncident(backend.services, conditional)));
    await dismissIncident(backend, open);
    const { awaiting, days } = await showOverview(backend);
    expect(awaiting).toMatchObject({ total: 2, counts: { conditional: 0, open: 0, approval: 1, undelivered: 1 } });
    expect(days).toHaveLength(30);
    expect(['validated', 'conditional', 'rejected'].map((key) => sum(days, (day) => day.outcomes[key]))).toEqual([
      2, 1, 1,
    ]);
    expect([sum(days, (day) => day.pullRequests), sum(days, (day) => day.costUsd)]).toEqual([2, 0.25]);

    const ids = async (query) => (await listIncidents(backend, { limit: 9, ...query })).incidents.map(({ id }) => id);
    expect(await ids({ state: 'running' })).toEqual([running]);
    expect(await ids({ verdict: 'rejected', project: 'shop' })).toEqual([open]);
    expect(await ids({ before: conditional, limit: 1 })).toEqual([open]);
    expect(await ids({ state: 'awaiting' })).toHaveLength(2);
  });

  test("an agent's work shows in the timeline, in a turn and on its own page", async () => {
    const backend = await start();
    const id = await seedIncident(backend, { verdict: 'validated' });
    const agentId = await seedAgent(backend, id);
    await seedAgent(backend, 'a-sweep', { kind: 'timed-out', detail: 'Too slow.' });

    const steps = [
      { label: 'compatible/m', inputTokens: 70, failed: false },
      { label: 'browse', failed: true },
    ];
    expect(await showTimeline(backend, 'incident', id)).toMatchObject({
      lanes: [{ id: agentId, costUsd: 0.25, steps }],
    });
    expect(await showTurn(backend, { agentId, turn: 1 })).toMatchObject({
      messages: [{ role: 'system' }, { text: 'Find the bug.' }, { text: 'Looking.' }],
      calls: [{ result: { text: 'No page.', images: 1 } }, { result: null }],
    });
    expect(await showAgent(backend, 'backend-doctor')).toMatchObject({
      totals: { passed: 1, failed: 1, inputTokens: 140, costUsd: 0.5 },
      runs: [{ subject: null }, { subject: { kind: 'incident', title: 'Wrong total' } }],
      memory: [{ incidentId: id, text: 'It rounds twice.' }],
    });
    for (const { name, triggers } of (await listAgents(backend)).agents) expect(triggers, name).not.toEqual([]);
  });

  test('reviews and labelled tickets are filtered and paged', async () => {
    const backend = await start();
    for (const id of ['r1', 'r2']) await seedReview(backend, id, { verdict: 'approve', grade: 9 });
    await seedReview(backend, 'r3');
    expect(await listReviews(backend, { verdict: 'approve', limit: 1 })).toMatchObject({
      reviews: [{ id: 'r2' }],
      next: 'r2',
    });
    expect(await listReviews(backend, { before: 'r2', limit: 1 })).toMatchObject({
      reviews: [{ id: 'r1' }],
      next: null,
    });

    for (const labels of [['a', 'b'], ['b'], ['a'], ['a']])
      await createTicket(backend, newTicketSchema.parse({ title: 'T', labels }));
    await backend.services.store.tickets.update('WR-3', { status: 'done' });
    expect(await listTickets(backend, { label: 'a', state: 'open', before: 'WR-4', limit: 5 })).toMatchObject({
      tickets: [{ id: 'WR-1', labels: ['a', 'b'] }],
    });
  });
});
