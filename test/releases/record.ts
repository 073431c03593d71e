// `npm run record-release` runs every workflow, and keeps what later releases must still replay and open.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { expect, onTestFinished, test } from 'vitest';
import { packageRoot } from '../../src/services/package-root.ts';
import { startModel } from '../support/model.ts';
import { filesOf } from './releases.ts';
import { openStage } from './stage.ts';
import { portable } from './world.ts';

const { version } = JSON.parse(readFileSync(join(packageRoot(), 'package.json'), 'utf8'));
const files = filesOf(version);

async function answersOf({ api }) {
  const get = async (path) => (await api('GET', path)).body;
  const { incidents } = await get('/incidents');
  const { reviews } = await get('/reviews');
  const { tickets } = await get('/tickets');
  const { pages } = await get('/wiki');
  const ended = incidents.filter(({ finishedAt }) => finishedAt);
  const paths = [
    ...ended.flatMap(({ id }) => ['', '/evidence', '/timeline'].map((part) => `/incidents/${id}${part}`)),
    ...reviews.flatMap(({ id }) => ['', '/timeline'].map((part) => `/reviews/${id}${part}`)),
    ...tickets.map(({ id }) => `/tickets/${id}`),
    ...pages.filter(({ path }) => !path.includes('interrupted')).map(({ path }) => `/wiki/page?path=${path}`),
    '/turns/awaiting-backend-doctor-1/1',
  ];
  return Object.fromEntries(await Promise.all(paths.map(async (path) => [path, portable(await get(path))])));
}

/** The way to back up that docs/operations.md gives. */
function archive({ cwd }) {
  const disposable = ['workspaces', 'cache', 'warroom.log', 'temporal/server.json'].map(
    (name) => `--exclude=home/${name}`,
  );
  return execFileSync('tar', ['-cz', ...disposable, 'home', 'shop.git', 'warroom.yaml'], { cwd, maxBuffer: Infinity });
}

async function historiesOf(client) {
  const histories = [];
  for await (const { workflowId, history } of client.workflow.list().intoHistories()) {
    // A failure's stack trace names the checkout that recorded it, and plays no part in a replay.
    const kept = JSON.parse(historyToJSON(history), (key, value) => (key === 'stackTrace' ? '' : value));
    histories.push({ workflowId, history: kept });
  }
  return gzipSync(JSON.stringify(histories));
}

test(`record ${version}`, async () => {
  expect(existsSync(files.dir), `${version} is recorded already: raise the version in package.json`).toBe(false);
  const model = await startModel();
  const stage = await openStage(model);
  onTestFinished(() => stage.close().then(model.close));

  const chat = await stage.doEverydayWork();
  await stage.leaveWorkUnderWay();
  const answers = await answersOf(stage);
  const site = await stage.whileKilled(() => archive(stage.warroom));
  await stage.takeUnusualPaths(chat);
  const histories = await historiesOf(stage.temporal.client);

  for (const packed of [site, histories]) expect(gunzipSync(packed).includes(packageRoot())).toBe(false);
  mkdirSync(files.dir, { recursive: true });
  writeFileSync(files.site, site);
  writeFileSync(files.histories, histories);
  writeFileSync(files.facts, `${JSON.stringify({ chat, answers }, null, 1)}\n`);
});
