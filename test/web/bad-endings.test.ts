import { expect, test } from 'vitest';
import { failedStepOf } from '../../src/domain/failed-step.ts';
import { seedIncident } from '../server/seed.ts';
import { createCart } from '../support/cart.ts';
import { emptyCase } from '../support/case-file.ts';
import { startSite } from './site.ts';

const config = { projects: { shop: { repo: createCart().bare } } };
const search = (outcome, more) => ({ regression: { outcome, summary: '', probes: [], output: 'out', ...more } });
const declined = (reason) => ({ shipment: { outcome: 'declined', reason, detail: 'out' } });
const broken = { command: { line: 'npm test' }, after: { output: 'out' } };

function endedWith(fields) {
  const { incident } = emptyCase();
  const project = { ...incident.project, setup: 'npm ci', test: 'npm test' };
  const reproduction = { kind: 'command', command: 'node bug.js' };
  return emptyCase({ incident: { ...incident, project, model: null }, reproduction, finishedAt: 'then', ...fields });
}

test.each([
  [search('does-not-reproduce'), 'node bug.js', 'repro'],
  [search('too-flaky'), 'node bug.js', 'repro'],
  [search('unusable-reproduction'), 'node bug.js', 'repro'],
  [search('unusable-reproduction', { setUp: 'lacking' }), 'node bug.js', 'setup'],
  [search('unfinished', { setUp: 'failed' }), 'npm ci', 'setup'],
  [{ tests: { outcome: 'cannot-run', output: 'out' } }, 'npm test', 'test'],
  [{ tests: { outcome: 'cannot-run', output: 'out', setUpFailed: true } }, 'npm ci', 'setup'],
  [{ proof: { outcome: 'unfinished', stoppedIn: 'test', stoppedAt: 'out' } }, 'npm test', 'test'],
  [{ proof: { outcome: 'breaks-tests', tests: broken } }, 'npm test', null],
  [declined('worktree-setup'), 'npm ci', 'setup'],
  [declined('hook-failed'), 'git commit', 'setup'],
  [declined('push-failed'), 'git push', null],
])('after %j the command is %s, and %s is to be changed', (fields, command, change) => {
  expect(failedStepOf(endedWith(fields))).toMatchObject({ command, output: 'out', change });
});

test.each([{ finishedAt: null }, { cancelled: true }, { judgement: { verdict: 'validated' } }])(
  'no step has failed with %j',
  (fields) => expect(failedStepOf(endedWith({ ...search('too-flaky'), ...fields }))).toBeNull(),
);

test('the page shows the command and its output, and opens the retry at the field to change', async () => {
  const site = await startSite(config);
  const records = { ...search('unfinished', { setUp: 'failed', output: '<b>No lock file</b>' }), proof: null };
  const id = await seedIncident(site, { verdict: 'inconclusive', setup: 'npm ci', repro: 'node bug.js', records });
  expect((await site.api('GET', `/incidents/${id}`)).body.failedStep).toMatchObject({ change: 'setup' });
  const { text } = await site.get(`/incidents/${id}`);
  expect(text).toMatch(/The set-up failed.*\$ npm ci.*&lt;b&gt;No lock file.*Remedy.*<details class="fold" open/s);
  expect(text).toMatch(/change this one.*?name="setup"[^>]*>npm ci<.*name="repro"[^>]*>node bug\.js</s);
});

test("a dismissal is undone from the incident's page, and only while its case awaits a person", async () => {
  const site = await startSite(config);
  const id = await seedIncident(site, { verdict: 'conditional' });
  const awaiting = async () => (await site.api('GET', '/overview')).body.awaiting;
  const before = await awaiting();
  await site.post(`/incidents/${id}/dismiss`, {});
  expect([(await awaiting()).total, (await site.get(`/incidents/${id}`)).text]).toEqual([
    0,
    expect.stringContaining('Undo'),
  ]);
  for (const _ of [1, 2]) await site.post(`/incidents/${id}/undo-dismiss`, {});
  expect(await awaiting()).toEqual(before);

  await site.services.store.records.put(id, 'decision', { outcome: 'rejected', by: 'bo', reason: null });
  expect((await site.api('POST', `/incidents/${id}/undo-dismiss`)).body.error).toMatch(/awaits nobody/);
});
