import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { WorkspaceCache } from '../../src/agent/loop/workspace-cache.ts';
import { parseConfig } from '../../src/config/parse-config.ts';
import { runBackgroundTasks } from '../../src/daemon/background-tasks.ts';
import { daemonTasks } from '../../src/daemon/housekeeping.ts';
import { expireCaches } from '../../src/daemon/retention/caches.ts';
import { expireTranscripts } from '../../src/daemon/retention/transcripts.ts';
import { EXPIRED } from '../../src/store/retention.ts';
import { dashboard } from '../../src/web/dashboard.tsx';
import { workspaceName } from '../../src/workspace/workspace-names.ts';
import { seedAgent, seedIncident } from '../server/seed.ts';
import { startBackend, TOKEN } from '../support/backend.ts';
import { createCart } from '../support/cart.ts';
import { writeFiles } from '../support/repo.ts';

const cart = createCart();
const projects = { shop: { repo: cart.bare } };
const DAY_MS = 24 * 3_600_000;
const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 10 });
afterEach(() => vi.useRealTimers());

async function daysAgo(days, act) {
  vi.setSystemTime(Date.now() - days * DAY_MS);
  return act().finally(() => vi.useRealTimers());
}

async function seedRun(backend, verdict) {
  const id = await seedIncident(backend, { verdict });
  return { id, agent: await seedAgent(backend, id) };
}

function age(home, days, ...paths) {
  const time = new Date(Date.now() - days * DAY_MS);
  for (const path of paths) utimesSync(join(home, path), time, time);
}

test("the daemon removes an old run's transcript, and its pages, its document and its cost stay", async () => {
  const backend = await startBackend({ projects });
  const { services, api } = backend;
  const old = await daysAgo(91, () => seedRun(backend, 'validated'));
  const kept = [await daysAgo(89, () => seedRun(backend, 'validated')), await daysAgo(400, () => seedRun(backend))];
  const said = async ({ agent }) => (await services.store.agents.steps(agent))[0].reply.text;
  const { body: before } = await api('GET', `/incidents/${old.id}`);
  const document = readFileSync(before.document, 'utf8');

  const stop = new AbortController();
  const running = runBackgroundTasks(stop.signal, await daemonTasks(services));
  await until(async () => (await said(old)) === EXPIRED);
  stop.abort();
  await running;

  expect(await Promise.all(kept.map(said))).toEqual(['Looking.', 'Looking.']);
  expect((await api('GET', `/incidents/${old.id}`)).body).toEqual(before);
  expect(readFileSync(before.document, 'utf8')).toBe(document);
  const pages = dashboard({ services, temporal: { current: null } }, TOKEN);
  const page = await pages.request(`/incidents/${old.id}?agent=${old.agent}`, {
    headers: { authorization: `Bearer ${TOKEN}` },
  });
  const html = await page.text();
  expect([page.status, html.includes(EXPIRED), /Find the bug|No page\./.test(html)]).toEqual([200, true, false]);
});

test('old caches and the workspaces of dead processes go, and nothing else', async () => {
  const { services } = await startBackend({ projects });
  const { home } = services.settings;
  const gone = ['cache/packages/old', 'cache/locate/locate-1/a/old', `workspaces/killed/${spawnSync('true').pid}-0-0`];
  const restarted = `workspaces/running/${process.pid}-earlier-0`;
  const kept = ['cache/packages/used', 'cache/locate/locate-1/a/new', 'mirrors/old.git', 'wiki/old.md'];
  const working = [`workspaces/running/${workspaceName()}`, `workspaces/running/${process.ppid}-0-0`];
  writeFiles(home, Object.fromEntries([...gone, restarted, ...kept, ...working].map((path) => [path, ''])));
  age(home, 31, ...gone, 'mirrors/old.git', 'wiki/old.md', ...working);
  age(home, 29, 'cache/packages/used');

  const stop = new AbortController();
  const running = runBackgroundTasks(stop.signal, await daemonTasks(services));
  const exists = (path) => existsSync(join(home, path));
  await until(() => ![...gone, restarted].some(exists));
  stop.abort();
  await running;
  expect([...kept, ...working].filter(exists)).toEqual([...kept, ...working]);
  expect([readdirSync(join(home, 'workspaces')), readdirSync(join(home, 'cache/packages'))]).toEqual([
    ['running'],
    ['used'],
  ]);
});

test('a worker gives up the workspace of an agent that ended on another', async () => {
  const { services } = await startBackend({ projects, sandbox: { mode: 'off' } });
  const project = { name: 'shop', ...services.settings.config.projects.shop };
  const brief = { id: 'a', runId: 'r', definition: { name: 'n', role: 'doctor' }, project, base: cart.head };
  await services.store.agents.add(brief);
  const cache = new WorkspaceCache(services);
  const { workTree } = await cache.open(brief, null);
  await cache.closeEnded();
  expect(existsSync(workTree.root)).toBe(true);
  await services.store.agents.end('a', { kind: 'submitted' });
  await cache.closeEnded();
  expect(existsSync(workTree.root)).toBe(false);
});

test('"forever" keeps everything, and a time that would remove everything is refused', async () => {
  const backend = await startBackend({ projects, retention: { transcriptDays: 'forever', cacheDays: 'forever' } });
  const { settings, store } = backend.services;
  const { agent } = await daysAgo(4000, () => seedRun(backend, 'validated'));
  writeFiles(settings.home, { 'cache/packages/old': '' });
  age(settings.home, 4000, 'cache/packages/old');
  await Promise.all([expireTranscripts(backend.services, new AbortController().signal), expireCaches(settings)]);
  expect((await store.agents.steps(agent))[0].reply.text).toBe('Looking.');
  expect(existsSync(join(settings.home, 'cache/packages/old'))).toBe(true);
  for (const days of ['0', '-1', '90d']) {
    expect(() => parseConfig(`retention:\n  transcriptDays: ${days}\n`, 'warroom.yaml')).toThrow(
      /must be at least 1|days.*"forever"/,
    );
  }
});
