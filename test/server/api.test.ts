import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ensureToken, tokenFile } from '../../src/server/security/token.ts';
import { apiAt, startBackend, TOKEN } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';
import { scratch } from '../support/scratch.ts';
import { seedIncident } from './seed.ts';

const config = { projects: { shop: { repo: createCart().bare } } };

test('the token is made once, for its owner only, unless one is given', async () => {
  const settings = { env: {}, home: scratch() };
  const token = await ensureToken(settings);
  expect(token).toMatch(/^[\w-]{43}$/);
  expect(await ensureToken(settings)).toBe(token);
  expect(statSync(tokenFile(settings)).mode & 0o777).toBe(0o600);
  expect(await ensureToken({ ...settings, env: { WARROOM_TOKEN: 'given' } })).toBe('given');
});

test('nothing under /api answers without the token', async () => {
  const { url } = await startBackend(config);
  for (const path of ['/tickets', '/incidents', '/deliveries', '/unknown']) {
    expect((await apiAt(url, 'wrong')('GET', path)).status).toBe(401);
    expect((await fetch(`${url}/api${path}`, { method: 'POST' })).status).toBe(401);
  }
});

test('tickets are created, paged, shown and labelled, and the label asks for a run', async () => {
  const { api, actions, services } = await startBackend(config);
  const labelled = { title: 'Second', labels: ['needs-warroom'], key: 'k' };
  expect(await api('POST', '/tickets', { title: 'First' })).toMatchObject({
    status: 201,
    body: { id: 'WR-1', project: 'shop' },
  });
  for (const _ of [1, 2]) expect((await api('POST', '/tickets', labelled)).body.id).toBe('WR-2');
  expect((await api('GET', '/tickets?limit=1')).body).toMatchObject({ tickets: [{ id: 'WR-2' }], next: 'WR-2' });
  expect((await api('GET', '/tickets?before=WR-2')).body).toMatchObject({ tickets: [{ id: 'WR-1' }], next: null });

  await api('POST', '/tickets/WR-1/labels', { add: ['cart'] });
  expect((await api('POST', '/tickets/wr-1/labels', { add: ['needs-warroom'], remove: ['cart'] })).body.labels).toEqual(
    ['needs-warroom'],
  );
  expect(await actions()).toMatchObject([{ ticket: 'WR-2', via: 'label' }, { ticket: 'WR-1' }]);
  expect((await api('GET', '/deliveries?state=pending')).body.deliveries).toHaveLength(2);

  await services.store.ticketRuns.record({
    run: 'r',
    incidentId: 'i',
    project: 'shop',
    ticket: 'WR-1',
    outcome: 'blocked',
    note: 'No.',
  });
  expect((await api('GET', '/tickets/WR-1')).body.attempts).toMatchObject([{ outcome: 'blocked' }]);
});

test('the label asks for a run in whatever case it is typed, and other labels keep theirs', async () => {
  const { api, actions } = await startBackend(config);
  const created = await api('POST', '/tickets', { title: 'First', labels: ['Needs-Warroom', 'UI'] });
  expect(created.body.labels.toSorted()).toEqual(['UI', 'needs-warroom']);
  await api('POST', '/tickets', { title: 'Second' });
  await api('POST', '/tickets/WR-2/labels', { add: ['NEEDS-WARROOM'] });
  expect(await actions()).toMatchObject([{ ticket: 'WR-1' }, { ticket: 'WR-2' }]);

  await api('POST', '/tickets/WR-1/labels', { remove: ['Needs-warroom'] });
  expect((await api('GET', '/tickets?label=Needs-Warroom')).body.tickets).toMatchObject([{ id: 'WR-2' }]);
});

test('an incident is stored and takes notes while Temporal is away', async () => {
  const { api } = await startBackend(config);
  await api('POST', '/tickets', { title: 'Wrong total' });
  const { status, body: first } = await api('POST', '/incidents', { ticket: 'WR-1' });
  expect([status, first.joined]).toEqual([202, false]);
  expect((await api('POST', '/incidents', { ticket: 'WR-1' })).body).toEqual({ ...first, joined: true });
  const { body: second } = await api('POST', '/incidents', { complaint: 'Something else' });

  const noted = await api('POST', `/incidents/${first.id}/notes`, { text: 'See cart.js' });
  expect(noted).toMatchObject({ status: 201, body: { title: 'Wrong total', notes: [{ text: 'See cart.js' }] } });
  expect((await api('GET', '/incidents?limit=1')).body).toMatchObject({
    incidents: [{ id: second.id }],
    next: second.id,
  });
  expect((await api('GET', `/incidents?before=${second.id}`)).body).toMatchObject({
    incidents: [{ id: first.id }],
    next: null,
  });
  // What the store can refuse does not wait for Temporal.
  for (const [verb, status] of Object.entries({ cancel: 503, approve: 400, reject: 400 }))
    expect((await api('POST', `/incidents/${first.id}/${verb}`)).status).toBe(status);
});

test('bad input gets its status and one sentence', async () => {
  const { api, url } = await startBackend(config);
  const headers = { authorization: `Bearer ${TOKEN}` };
  const untyped = await fetch(`${url}/api/tickets`, { method: 'POST', headers, body: '{"title": "A"}' });
  expect([untyped.status, (await untyped.json()).error]).toEqual([415, expect.stringContaining('Content-Type')]);
  for (const [method, path, body, status, message] of [
    ['POST', '/tickets', { title: ' ' }, 400, /title is not valid/],
    ['POST', '/tickets', { title: 'A', project: 'shpo' }, 400, /No project is named/],
    ['POST', '/tickets', '{"cut', 400, /not valid JSON: check/],
    ['POST', '/tickets', undefined, 400, /title is missing/],
    ['POST', '/tickets', { title: 'A', body: 'x'.repeat(2 ** 20) }, 413, /1 MiB/],
    ['GET', '/tickets?limit=0', undefined, 400, /limit/],
    ['GET', '/tickets/WR-9', undefined, 404, /no ticket/],
    ['POST', '/incidents', {}, 400, /no complaint/],
    ['POST', '/incidents', { complaint: 'A', rev: 'nowhere' }, 400, /nowhere/],
    ['POST', '/incidents/none/cancel', undefined, 404, /no incident/],
    ['GET', '/unknown', undefined, 404, /no such route/],
  ]) {
    expect(await api(method, path, body), path).toEqual({ status, body: { error: expect.stringMatching(message) } });
  }
});

test('an incident that waits for an answer hears at once that its ticket was edited or closed', async () => {
  const backend = await startBackend({ projects: { shop: { repo: createCart().bare } } });
  await backend.api('POST', '/tickets', { title: 'Wrong total' });
  const id = await seedIncident(backend, { ticket: 'WR-1' });
  await backend.services.store.records.put(id, 'question', { deadline: '2999-01-01T00:00:00.000Z', ending: null });
  await backend.api('POST', '/tickets/WR-1/edit', { priority: 'low' });
  expect(await backend.actions()).toEqual([]);
  await backend.api('POST', '/tickets/WR-1/edit', { body: 'It needs a coupon.' });
  await backend.api('POST', '/tickets/WR-1/close');
  expect(await backend.actions()).toEqual(Array(2).fill({ kind: 'answer', project: 'shop', ticket: 'WR-1' }));
});
