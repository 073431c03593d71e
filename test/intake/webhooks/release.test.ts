import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Toolbox } from '../../../src/agent/tools/toolbox.ts';
import { commitPrefixIn, firingOf, releasesOf, tagsFor } from '../../../src/domain/release.ts';
import { parseIncidentRequest } from '../../../src/domain/request.ts';
import { loadCaseFile } from '../../../src/incident/case-file.ts';
import { ensureIncident } from '../../../src/incident/intake.ts';
import { alertPart } from '../../../src/incident/investigation/alert-part.ts';
import { briefDoctor } from '../../../src/incident/investigation/briefings.ts';
import { fileAlert } from '../../../src/intake/alerts/file-alert.ts';
import { WEBHOOK_SOURCES } from '../../../src/integrations/registry.ts';
import { findRelease } from '../../../src/workspace/git/find-release.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { startBackend } from '../../support/backend.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { groupOf, signedHeaders } from '../../support/webhooks.ts';
import * as bodies from './bodies.ts';

const repo = createRepo(scratch());
const oldAgent = '---\nname: old-doctor\ndescription: Retired.\nrole: doctor\n---\nLook.\n';
const first = repo.commit('First', { '.warroom/agents/old-doctor.md': oldAgent });
repo.git('tag', '-a', '-m', 'Release', 'v1.4.0');
const second = repo.commit('Second', { '.warroom/agents/old-doctor.md': null });
for (const tag of ['1.5.0', '@acme/cart@1.4.0', 'api/v1.4.0']) repo.git('tag', tag);
repo.git('checkout', '-qb', 'other');
const backport = repo.commit('Backport');
const hotfix = repo.commit('Hotfix');
repo.git('tag', 'v1.5.1');
const stranger = repo.commit('Unreviewed');
repo.git('checkout', '-q', 'main');
const head = repo.commit('Head');
for (const branch of ['v2.0.0', 'refs/tags/v3.0.0']) repo.git('branch', branch, stranger);
repo.git('branch', 'abcdef12', first);
repo.git('tag', 'v4.0.0', 'HEAD^{tree}');

const mirror = await Mirror.open(scratch(), repo.dir);
await mirror.fetch();

test.each([
  ['1.4.0', first],
  ['v1.5.0', second],
  ['shop@1.4.0+77', first],
  ['registry.example:5000/shop:1.5.0', second],
  ['@acme/cart@1.4.0+77', second],
  ['api@1.4.0', second],
  ['1.5.1', hotfix],
  [backport, backport],
  [head.slice(0, 7).toUpperCase(), head],
  [`shop@1.4.0+${second.slice(0, 8)}`, second],
  [`v1.4.0-1-g${second.slice(0, 8)}-dirty`, second],
  [`shop@1.4.0+${stranger.slice(0, 8)}`, first],
  ...[stranger, `v1-g${stranger}`, 'other', 'main', 'HEAD', 'v2.0.0', 'v3.0.0', 'v4.0.0', 'abcdef12'].map((one) => [
    one,
  ]),
  ...['v1.5.0~1', ':/Unreviewed', '--all', '9.9.9'].map((one) => [one]),
])('release %# resolves only within the default branch and the tags', async (release, commit) => {
  expect((await findRelease(mirror, [release]))?.commit).toBe(commit);
});

test('git is given nothing but hex digits, and a version finds its tag however it is dressed', () => {
  const text = fc.tuple(fc.string(), fc.stringMatching(/^[@+:-]?[0-9a-fA-F]{0,12}$/)).map((parts) => parts.join(''));
  const isHex = (release) => /^[0-9a-f]{7,}$/.test(commitPrefixIn(release) ?? '0000000');
  fc.assert(fc.property(text, isHex), { seed: 1 });

  const version = fc.stringMatching(/^\d{1,2}\.\d\.\d(-rc\.\d)?$/);
  const dress = [fc.constantFrom('', 'v', 'shop@', '@a/b@v', 'a/b:'), fc.constantFrom('', '+7', '+b.1')];
  const finds = (number, before, after) =>
    [number, `v${number}`].every((tag) => tagsFor(before + number + after).includes(tag));
  fc.assert(fc.property(version, ...dress, finds), { seed: 1 });
});

test("labels count the most exact first, and another program's version not at all", () => {
  const labels = {
    'app.kubernetes.io/version': '3',
    release: '2',
    GIT_SHA: '1',
    go_version: '9',
    tag: '9',
    commit: '',
  };
  expect(releasesOf({ labels })).toEqual(['1', '2', '3']);
});

const AT = '2026-03-01T10:00:00.000Z';
const RECEIVED = '2026-03-02T00:00:00.000Z';
const alertOf = (source, body, type) =>
  WEBHOOK_SOURCES.get(source).read(body, new Headers(signedHeaders(source, '', { type }))).events[0].alert;
const group = (labels, startsAt = '2026-03-01T11:00:00+01:00') => groupOf({ labels, startsAt });
const paged = bodies.pagerdutyIncident('triggered', { title: 'Errors (project=other, release="1.4.0")' });

test.each([
  ['alertmanager', group({ version: '1.4.0' }), '', AT],
  ['grafana', group({ commit: '1.4.0' }, '0001-01-01T00:00:00Z'), '', RECEIVED],
  ['sentry', bodies.sentryEvent({ datetime: AT, tags: [['release', '1.4.0']] }), 'event_alert', AT],
  ['sentry', bodies.sentryEvent({ datetime: null, release: '1.4.0' }), 'event_alert', RECEIVED],
  ['pagerduty', { event: { ...paged.event, occurred_at: AT } }, '', AT],
])('alert %# from %s has its release and its time', (source, body, type, at) => {
  const alert = alertOf(source, body, type);
  expect(firingOf(alert, RECEIVED)).toEqual({ at, releases: ['1.4.0'] });
  expect(alert.labels.project).not.toBe('other');
});

async function startShop() {
  const { services } = await startBackend({ projects: { shop: { repo: repo.dir } } }, { PATH: process.env.PATH });
  const fire = async (fingerprint, labels, startsAt) => {
    const alert = { ...alertOf('alertmanager', group(labels, startsAt)), fingerprint };
    const action = { kind: 'alert', project: 'shop', investigate: false, alert };
    await fileAlert(services, action, RECEIVED);
    return (await services.store.deliveries.alertTicket(action)).ticket;
  };
  const open = async (ticket, asked) => {
    const id = ticket.toLowerCase();
    await ensureIncident(services, {
      request: parseIncidentRequest({ project: 'shop', ticket, ...asked }),
      id,
      workflowId: id,
    });
    const { incident, timeline } = await loadCaseFile(services.store, id);
    return { ...incident, said: timeline.map(({ text }) => text).join('\n') };
  };
  const ordersOf = async ({ said: _, ...incident }) => {
    await services.store.incidents.reword({ ...incident, model: 'compatible/m' }, '');
    const toolbox = new Toolbox({});
    onTestFinished(() => toolbox.close());
    const context = { ...services, toolbox, signal: new AbortController().signal };
    const { agentId } = await briefDoctor(context, { incidentId: incident.id, pass: 1, doctor: 'backend-doctor' });
    return (await services.store.agents.brief(agentId)).orders;
  };
  return { fire, open, ordersOf };
}

test("a run on an alert's ticket is at its release, with today's agents, and is told the time", async () => {
  const { fire, open, ordersOf } = await startShop();
  const ticket = await fire('a', { release: 'helm-name', version: '1.4.0' });
  await fire('a', {});
  const incident = await open(ticket, { via: 'alert' });
  expect(incident.base).toBe(first);
  expect(incident.said).toContain(`release 1.4.0 is commit ${first.slice(0, 7)}`);
  expect(incident.roster.map(({ name }) => name)).not.toContain('old-doctor');
  expect(await ordersOf(incident)).toMatch(/fired at 2026-03-01T10:00:00.000Z.*is the release/);

  await fire('b', { version: '1.4.0' });
  const later = await open(await fire('b', { version: '1.5.0' }, RECEIVED));
  expect(later).toMatchObject({ base: second, alert: { at: RECEIVED } });
});

test('an unknown release is said so, and --rev overrules a known one', async () => {
  const { fire, open } = await startShop();
  const unknown = await open(await fire('a', { commit: stranger }));
  expect(unknown).toMatchObject({ base: head, said: expect.stringContaining('so the default branch is investigated') });
  expect(alertPart(unknown)).toContain('not found');
  expect((await open(await fire('b', { version: '1.4.0' }), { rev: '1.5.0' })).base).toBe(second);
});
