import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSettings } from '../../src/config/settings.ts';
import { withServices } from '../../src/daemon/with-services.ts';
import { startBackend, TOKEN } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';
import { tracked } from '../support/findings.ts';
import { scratch } from '../support/scratch.ts';
import { checkedApi } from './contract.ts';
import { SHIPPED, seedAgent, seedIncident, seedReview } from './seed.ts';

const config = { projects: { shop: { repo: createCart().bare } } };

test('every operation answers as the OpenAPI document says, and the manual names each', async () => {
  const backend = await startBackend(config);
  const { api, unused, document } = await checkedApi(backend.url);
  const id = await seedIncident(backend, { verdict: 'conditional' });
  const agent = await seedAgent(backend, id);
  await seedReview(backend, 'r1', { verdict: 'approve', grade: 9, findings: [tracked()] });
  await seedReview(backend, 'r2');
  const at = (...tails) => tails.map((tail) => `/incidents/${id}/${tail}`);
  const image = `/wiki/image?path=${(await api('GET', at('document')[0])).body.path.replace('.md', '/after.png')}`;

  const { ruling } = (await api('POST', '/reviews/r1/findings/1/dismiss', { reason: 'It is meant.' })).body;

  for (const [status, method, paths, body] of [
    [201, 'POST', ['/tickets'], { title: 'Wrong total', labels: ['needs-warroom'] }],
    [201, 'POST', ['/tickets/WR-1/comments'], { text: 'A log.', files: [{ name: 'a.log', base64: btoa('Error') }] }],
    [200, 'POST', ['/tickets/WR-1/labels'], { add: ['cart'] }],
    [200, 'POST', ['/tickets/WR-1/edit'], { priority: 'high' }],
    [409, 'POST', ['/tickets/WR-1/edit'], { priority: 'low', version: 'older' }],
    [200, 'POST', ['/tickets/WR-1/close', '/tickets/WR-1/reopen']],
    [202, 'POST', ['/incidents'], { ticket: 'WR-1' }],
    [201, 'POST', at('notes'), { text: 'See cart.js' }],
    [200, 'POST', ['/locate'], { report: 'total() in cart.js' }],
    [200, 'GET', ['/overview', '/incidents', `/incidents/${id}`, '/tickets', '/tickets/WR-1', '/deliveries']],
    [200, 'GET', at('evidence', 'timeline', 'events', 'screenshots/before')],
    [200, 'GET', ['/reviews', '/reviews/r1', '/reviews/r2', '/reviews/r1/timeline', '/reviews/r1/events']],
    [200, 'GET', ['/agents', '/agents/backend-doctor', `/turns/${agent}/1`, `/turns/${agent}/1/calls/0/images/0`]],
    [200, 'GET', ['/wiki?q=total', image]],
    [200, 'GET', ['/rulings', '/reviewers?project=shop']],
    [200, 'POST', [...at('dismiss', 'undo-dismiss'), `/rulings/${ruling.id}/remove`]],
    [400, 'POST', ['/reviews/r1/findings/1/dismiss'], { reason: ' ' }],
    [
      404,
      'POST',
      ['/reviews/r1/findings/2/dismiss', '/reviews/none/findings/1/dismiss', '/rulings/none/remove'],
      { reason: 'x' },
    ],
    [503, 'POST', [...at('approve', 'reject'), '/reviews', '/reviews/r1/retry', '/reviews/r2/cancel'], {}],
    [202, 'POST', at('retry')],
    [400, 'POST', at('cancel', 'approve'), {}],
    [404, 'GET', ['/wiki/page?path=../token', '/agents/nobody', `/turns/${agent}/2`, '/incidents?before=none']],
    [400, 'GET', ['/incidents?verdict=fine', '/wiki?before=x', `/turns/${agent}/x`, ...at('events?after=-1')]],
  ]) {
    for (const path of paths) expect((await api(method, path, body)).status, `${method} ${path}`).toBe(status);
  }
  expect([...unused]).toEqual([]);

  const manual = readFileSync(new URL('../../docs/api.md', import.meta.url), 'utf8');
  expect(Object.keys(document.paths).filter((path) => !manual.includes(`${path}\``))).toEqual([]);
});

test('metrics need the token and count what the store holds; readiness says which part is down', async () => {
  const backend = await startBackend(config);
  const get = (path, headers) => fetch(backend.url + path, { headers });
  const scrape = async () => (await (await get('/metrics', { authorization: `Bearer ${TOKEN}` })).text()).split('\n');
  await seedAgent(backend, await seedIncident(backend, { verdict: 'validated', records: { shipment: SHIPPED } }));
  await backend.services.store.queue.take({ incidentId: await seedIncident(backend), workflowId: 'w', rank: '' }, 0);
  await seedReview(backend, 'r1', { verdict: 'blocked', grade: 1 });
  await backend.api('POST', '/tickets', { title: 'T', labels: ['needs-warroom'] });

  expect((await get('/metrics')).status).toBe(401);
  await scrape();
  const lines = await scrape();
  for (const line of [
    'up{part="temporal"} 0',
    'incidents_total{verdict="validated"} 1',
    'incidents_total{verdict="rejected"} 0',
    'incidents_queued 1',
    'incidents_running 0',
    'pull_requests_total 1',
    'reviews_total{state="finished",verdict="blocked"} 1',
    'spend_dollars_total{agent="backend-doctor"} 0.25',
    'unpriced_tokens_total{agent="backend-doctor"} 0',
    'tokens_total{agent="backend-doctor",kind="input"} 70',
    'deliveries{state="pending"} 1',
  ]) {
    expect(lines).toContain(`warroom_${line}`);
  }

  const ready = await get('/readyz');
  expect([ready.status, await ready.json()]).toEqual([
    503,
    { status: 'unavailable', store: true, temporal: false, disk: true, cause: 'Temporal does not answer.' },
  ]);
  await backend.services.store.close();
  expect(await (await get('/readyz')).json()).toMatchObject({ store: false });
  expect(await scrape()).toContain('warroom_up{part="store"} 0');
  expect((await get('/healthz')).status).toBe(200);
});

test("the log carries each event's run, and neither secrets nor control characters", async () => {
  const [home, secret] = [scratch(), 'pa"ss\\word-42'];
  const settings = await loadSettings({ WARROOM_HOME: home, JIRA_API_TOKEN: secret }, home);
  await withServices(settings, 'file', async ({ store, log }) => {
    for (const _ of [1, 2]) await store.events.add('3f9a', { actor: 'proof', text: `\x1b[2J\x9b2J saw ${secret}` });
    const headers = { authorization: `Basic ${btoa(`someone:${secret}`)}` };
    log.error({ err: Object.assign(new Error('postgres://u:hunter22@db'), { headers }) }, 'Failed.');
  });
  const text = readFileSync(join(home, 'warroom.log'), 'utf8');
  expect(text).toMatch(/^[ -~\n]+$/);
  expect(
    text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { run: '3f9a', actor: 'proof', msg: '\x1b[2J\x9b2J saw [redacted]' },
    { err: { message: 'postgres://u:[redacted]@db', headers: { authorization: 'Basic [redacted]' } } },
  ]);
});
