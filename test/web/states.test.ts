import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { closeIncident } from '../../src/incident/close.ts';
import { openIncident } from '../../src/incident/intake.ts';
import { recordFailure } from '../../src/incident/investigation/diagnosis.ts';
import { closeOutTicket } from '../../src/incident/tickets.ts';
import { recordReviewFailure } from '../../src/review/report/close.ts';
import { SHIPPED, seedIncident, seedReview } from '../server/seed.ts';
import { createCart } from '../support/cart.ts';
import { shippedCase } from '../support/case-file.ts';
import { storeTicket } from '../support/stored-runs.ts';
import { startSite } from './site.ts';

const config = { projects: { shop: { repo: createCart().bare } } };
const LOCAL = { ...SHIPPED, url: '/pull-requests/b.md', fetchCommand: 'git fetch /m.git b' };
const MERGED = { shipment: SHIPPED, aftermath: { outcome: 'merged', detail: 'Merged.' } };
const DECLINED = { outcome: 'declined', reason: 'hook-failed', detail: 'No.', branch: null };
const QUESTION = { text: 'Which page?', deadline: '2030-01-01T00:00:00Z' };

test('the list, the page and the API give an incident one state, and its verdict keeps its value', async () => {
  const site = await startSite(config);
  const id = await seedIncident(site);
  const { records } = site.services.store;
  const cases = [
    ['turned-down', 'quiet">Turned down', 'validated', { decision: { outcome: 'rejected', by: 'ana', reason: null } }],
    ['cancelled', 'quiet">Cancelled', 'inconclusive', { cancelled: true, failure: 'It was cancelled.' }],
    ['failed', 'bad">Failed', 'inconclusive', { failure: 'The disk is full.' }],
    ['declined', 'warn">Shipping failed', 'validated', { shipment: DECLINED }],
    ['awaiting-answer', 'warn">Awaits an answer', 'inconclusive', { question: QUESTION }],
    ['awaiting-approval', 'warn">Awaits approval', 'conditional', {}],
    ['on-branch', 'good">On a branch', 'validated', { shipment: LOCAL }],
    ['did-not-hold', 'bad">Did not hold', 'validated', { ...MERGED, relapse: { detail: 'Back.', incident: null } }],
    ['retried', 'quiet">Retried', 'rejected', { 'retried-as': { id, name: null, by: null } }],
  ];
  for (const [state, badge, verdict, records] of cases) {
    const id = await seedIncident(site, { verdict, records });
    expect((await site.api('GET', '/incidents?limit=1')).body.incidents).toMatchObject([{ id, state, verdict }]);
    expect((await site.api('GET', `/incidents/${id}`)).body).toMatchObject({ state, verdict });
    expect((await site.get('/incidents?limit=1')).text).toContain(`class="badge state ${badge}<`);
    expect((await site.get(`/incidents/${id}`)).text).not.toContain('good">Validated');
  }
  await records.put(id, 'cancelled', true);
  expect((await site.api('GET', '/incidents?state=running')).body.incidents).toMatchObject([{ state: 'stopping' }]);
});

test('"All" drops the reason that the overview had filtered by, and until then it shows', async () => {
  const { text } = await (await startSite(config)).get('/incidents?state=awaiting&attention=approval');
  expect(text).toMatch(/<a href="\/incidents"[^>]*>All</);
  expect(text).toMatch(/aria-current="true"[^>]*>Approve a fix</);
});

test('a reproduction that only the search has run is not called "Not run", and an unproven fix is kept', async () => {
  const site = await startSite(config);
  const records = { regression: shippedCase().regression, finding: shippedCase().findings[0], proof: null };
  const { text } = await site.get(`/incidents/${await seedIncident(site, { verdict: 'inconclusive', records })}`);
  expect(/<dt>Reproduction<\/dt>.*?<\/dd>/s.exec(text)[0]).toContain('Fails; no fix is proven');
  expect(text).toMatch(/6 runs of the reproduction.*not put through the proof.*src\/cart\.js/s);
});

test('a run that is cancelled after its verdict keeps that verdict', async () => {
  const site = await startSite(config);
  const id = await seedIncident(site, { verdict: 'validated' });
  await recordFailure(site.services, id, { cause: 'It was cancelled.', cancelled: true });
  await closeIncident(site.services, id);
  expect((await site.api('GET', `/incidents/${id}`)).body).toMatchObject({ state: 'cancelled', verdict: 'validated' });
});

test('a ticket whose fix is on a local branch speaks of no pull request', async () => {
  const site = await startSite(config);
  await storeTicket(site.services.store, 'one');
  const incidentId = await seedIncident(site, { ticket: 'WR-1', verdict: 'validated', records: { shipment: LOCAL } });
  await closeOutTicket(site.services, { incidentId });
  const { text } = await site.get('/tickets/WR-1');
  expect(text).toContain('The fix is on a local branch');
  expect(text).not.toMatch(/pull request/i);
});

test('a ticket that cannot be investigated says why, on the page and in a note', async () => {
  const repo = createCart().bare;
  const site = await startSite({ projects: { shop: { repo } } });
  for (const key of ['closed', 'orphaned']) await storeTicket(site.services.store, key);
  await site.services.store.tickets.update('WR-1', { status: 'done' });
  rmSync(repo, { recursive: true });
  const press = (id) => site.post(`/tickets/${id}/labels`, { add: 'needs-warroom' });
  expect(await press('WR-1')).toMatchObject({ status: 400, text: expect.stringContaining('is closed: reopen it') });
  expect(await press('WR-2')).toMatchObject({ status: 400, text: expect.stringContaining('does not exist') });

  await site.api('POST', '/tickets/WR-1/labels', { add: ['needs-warroom'] });
  expect((await site.get('/tickets/WR-1')).text).toMatch(/could not start.*The ticket is closed/s);
  expect(await site.actions()).toEqual([]);

  const open = () =>
    openIncident(site.services, { project: 'shop', ticket: 'WR-2', via: 'label' }, { id: 'a1', workflowId: 'w' });
  for (const _ of [1, 2]) await expect(open()).rejects.toThrow('does not exist');
  const { notes } = (await site.api('GET', '/tickets/WR-2')).body;
  expect(notes).toMatchObject([{ text: expect.stringMatching(/could not start.*does not exist/) }]);
  expect(notes[0].text).not.toContain(repo);
});

test('a review that was cancelled, or that broke down, is not merely incomplete', async () => {
  const site = await startSite(config);
  for (const id of ['cancelled', 'failed']) {
    await seedReview(site, id);
    await recordReviewFailure(site.services, id, 'It stopped.', id === 'cancelled');
    await site.services.store.reviews.finish(id, 'failed', { verdict: 'incomplete', grade: 0 });
  }
  const { reviews } = (await site.api('GET', '/reviews')).body;
  expect(reviews.map(({ id, standing, state }) => [id, standing, state]).sort()).toEqual([
    ['cancelled', 'cancelled', 'failed'],
    ['failed', 'failed', 'failed'],
  ]);
  expect((await site.get('/reviews')).text).toContain('state quiet">Cancelled<');
  expect((await site.get('/reviews/cancelled')).text).toMatch(/<h2[^>]*>Cancelled</);
});
