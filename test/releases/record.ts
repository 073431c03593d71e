// `npm run record-release` runs every workflow, and keeps what later releases must still replay and open.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { IDENTITY } from '../../src/services/identity.ts';
import { packageRoot } from '../../src/services/package-root.ts';
import { startModel } from '../support/model.ts';
import { startPostgres } from '../support/postgres.ts';
import { registeredActivities, startStubbedWorkflows } from '../support/stubbed-workflows.ts';
import { packHistories } from './histories.ts';
import { dumpDatabase } from './postgres-dump.ts';
import { RETIRED_ACTIVITIES, rarePaths } from './rare-paths.ts';
import { filesOf } from './releases.ts';
import { openStage } from './stage.ts';
import { recordSurface } from './surface.ts';
import { portable } from './world.ts';

const { version } = IDENTITY;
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

const asJson = (value) => `${JSON.stringify(value, null, 1)}\n`;

function keep(file, content) {
  const plain = Buffer.isBuffer(content) ? gunzipSync(content) : content;
  expect(plain.includes(packageRoot()), `${file} names this checkout`).toBe(false);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
}

beforeAll(() => {
  expect(existsSync(files.dir), `${version} is recorded already: raise the version in package.json`).toBe(false);
});

/** Opens a stage, and takes it to the moment at which its daemon is killed. */
async function stageWithWork(databaseUrl = undefined) {
  const model = await startModel();
  const stage = await openStage(model, databaseUrl);
  onTestFinished(() => stage.close().then(model.close));

  const chat = await stage.doEverydayWork();
  await stage.leaveWorkUnderWay();
  return { stage, facts: { chat, answers: await answersOf(stage) } };
}

test(`record ${version} with SQLite`, async () => {
  const { stage, facts } = await stageWithWork();
  const site = await stage.whileKilled(() => archive(stage.warroom));
  await stage.takeUnusualPaths(facts.chat);
  const histories = [];
  for await (const history of stage.temporal.client.workflow.list().intoHistories()) histories.push(history);

  keep(files.site, site);
  keep(files.histories, packHistories(histories));
  keep(files.facts, asJson(facts));
});

test(`record ${version} with PostgreSQL`, async () => {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  const url = await postgres.database();
  const { stage, facts } = await stageWithWork(url);
  const [site, dump] = await stage.whileKilled(() => [archive(stage.warroom), dumpDatabase(url)]);

  keep(files.postgres.site, site);
  keep(files.postgres.dump, gzipSync(dump));
  keep(files.postgres.facts, asJson(facts));
});

test(`record ${version} with stubbed activities`, async () => {
  const workflows = await startStubbedWorkflows();
  onTestFinished(workflows.close);

  const histories = [];
  for (const [workflowId, { type, input, stubs, meanwhile, fails = false }] of Object.entries(rarePaths())) {
    const run = await workflows.run(type, input, stubs, { workflowId, meanwhile });
    expect('error' in run, `whether ${workflowId} fails`).toBe(fails);
    histories.push(...run.histories);
  }

  keep(files.stubbedHistories, packHistories(histories));
  keep(files.activities, asJson(registeredActivities().filter((name) => !RETIRED_ACTIVITIES.includes(name))));
});

test(`record the public surface of ${version}`, () => recordSurface(version));
