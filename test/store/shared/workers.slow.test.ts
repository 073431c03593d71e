import { execSync } from 'node:child_process';
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { connectClient, connectionOptions } from '../../../src/daemon/temporal/connect.ts';
import { startDevServer } from '../../../src/daemon/temporal/dev-server.ts';
import { ensureReview } from '../../../src/review/open-review.ts';
import { apiAt, startBackend, TOKEN } from '../../support/backend.ts';
import { cartSource, createCart, edit, finding, RIGHT, soundTeam, TEST, writeTest } from '../../support/cart.ts';
import { call, HANG, startModel } from '../../support/model.ts';
import { startPostgres } from '../../support/postgres.ts';
import { createRepo, gitIn, writeFiles } from '../../support/repo.ts';
import { cartBug, reviewOf, reviewTeam } from '../../support/review.ts';
import { scratch } from '../../support/scratch.ts';
import { temporalBinary } from '../../support/temporal.ts';
import { createWarroom, until } from '../../support/warroom.ts';

const QUEUE = 'workers';
const BUILT_IN_DOCTOR = new URL('../../../agents/backend-doctor.md', import.meta.url);
const textOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : '');

async function startCluster(projects) {
  const [postgres, model, temporal] = await Promise.all([
    startPostgres(),
    startModel(),
    startDevServer({ binary: await temporalBinary(), dir: scratch(), log: console.error }),
  ]);
  const client = await connectClient(connectionOptions({}, temporal.address));
  onTestFinished(() => Promise.all([client.connection.close(), temporal.stop(), postgres.stop(), model.close()]));
  const env = { ...model.env, WARROOM_DATABASE_URL: postgres.url, TEMPORAL_ADDRESS: temporal.address };
  const machine = (taskQueue = QUEUE) =>
    createWarroom({ env: { ...env, WARROOM_TOKEN: TOKEN }, config: { projects, temporal: { taskQueue } } });
  const start = (type, input) => client.workflow.start(type, { workflowId: type, taskQueue: QUEUE, args: [input] });
  return { model, env, machine, start };
}

/** Plays `turns`, but the last of them hangs the first time that it is asked for. */
function hangingOnce(turns) {
  const agent = ({ turn }) => {
    if (turn < turns.length || agent.hung) return turns[turn - 1];
    agent.hung = true;
    return HANG;
  };
  return agent;
}

test('a worker finishes the incident and the review of one that was killed, and the daemon has their files', async () => {
  const cart = createCart({ regression: false, files: { 'AGENTS.md': 'Clustered\n' } });
  const projects = { shop: { repo: cart.bare, test: TEST } };
  const { model, env, machine, start } = await startCluster(projects);
  const doctor = hangingOnce([[writeTest, edit()], call('read_wiki', { page: 'runbook' }), finding()]);
  const reviewer = hangingOnce([call('read_file', { path: 'cart.js' }), reviewOf([cartBug()])]);
  const asked = model.script('Clustered', {
    ...soundTeam({ 'backend-doctor': doctor }),
    ...reviewTeam({ 'correctness-reviewer': reviewer }),
  });

  // The daemon has a queue of its own, so that it can do none of the workers' steps.
  const office = machine('idle');
  writeFiles(office.home, {
    'wiki/runbook.md': 'Mind the quantities.\n',
    'agents/backend-doctor.md': `${textOf(BUILT_IN_DOCTOR)}\nThink of our own shop.\n`,
  });
  const daemon = await office.serve();
  const api = apiAt(daemon.url);

  // A commit that was never pushed and a change that was never committed, in a checkout that no worker can see.
  const { services: laptop } = await startBackend({ projects }, env);
  const checkout = createRepo(scratch());
  checkout.git('remote', 'add', 'origin', cart.bare);
  checkout.git('pull', '-q', 'origin', 'main');
  checkout.commit('Mend the total', { 'cart.js': cartSource(RIGHT) });
  checkout.git('restore', '--source', 'HEAD^', 'cart.js');
  const request = { id: 'mend', repo: checkout.dir, reviewers: ['correctness'], checks: false };
  await until(async () => (await laptop.store.files.list('wiki')).length > 0);
  await ensureReview(laptop, request, { id: 'mend', workflowId: 'review' });
  rmSync(checkout.dir, { recursive: true });

  const [first, second] = [machine(), machine()];
  const doomed = first.start('worker');
  const runs = [await start('incident', { id: 'cart', complaint: 'Clustered totals' }), await start('review', request)];
  const results = Promise.all(runs.map((run) => run.result()));
  await Promise.race([until(() => doctor.hung && reviewer.hung), results]);
  await doomed.stop('SIGKILL');
  rmSync(first.home, { recursive: true, maxRetries: 3 });

  const { document } = (await api('GET', '/incidents/cart')).body;
  await until(() => textOf(document).includes('warroom is investigating'));
  const before = await laptop.store.files.changes('wiki');
  appendFileSync(document, '\nIt began on Tuesday.\n');
  await until(async () => (await laptop.store.files.changes('wiki')) > before);

  const heir = second.start('worker');
  const [incident, review] = await results;
  expect(incident).toMatchObject({ verdict: 'validated', document });
  expect(review.verdict).toBe('changes-requested');
  const turnsOf = (name) => asked.filter(({ agent }) => agent === name);
  expect(turnsOf('backend-doctor').map(({ turn }) => turn)).toEqual([1, 2, 3, 3]);
  expect(turnsOf('correctness-reviewer').map(({ turn }) => turn)).toEqual([1, 2, 2]);
  expect(turnsOf('backend-doctor')[0].messages[0].content).toContain('of our own shop');
  expect(turnsOf('backend-doctor')[2].last).toContain('Mind the quantities.');
  expect(readdirSync(join(second.home, 'workspaces'))).toEqual([]);
  expect((await heir.stop()).code).toBe(0);
  rmSync(second.home, { recursive: true });

  const [page] = (await api('GET', '/wiki?q=Tuesday+quantity')).body.pages;
  expect(join(office.home, 'wiki', page.path)).toBe(document);
  expect(textOf(document)).toMatch(/## Notes\s+It began on Tuesday\.\s+## PR shipped/);
  const dashboard = await fetch(`${daemon.url}/wiki/${page.path}`, { headers: { authorization: `Bearer ${TOKEN}` } });
  expect(await dashboard.text()).toContain('It began on Tuesday.');

  const { ship } = (await api('GET', '/incidents/cart')).body;
  const { report } = (await api('GET', '/reviews/mend')).body;
  await until(() => textOf(fileURLToPath(ship.url)).includes('ignores the quantity') && existsSync(report));
  expect(report.startsWith(office.home)).toBe(true);
  await until(() => existsSync(/'(.*\.bundle)'/.exec(ship.fetchCommand)[1]));
  execSync(ship.fetchCommand, { cwd: cart.dir, stdio: 'pipe' });
  expect(gitIn(cart.dir, 'show', `${ship.branch}:cart.js`)).toContain(RIGHT);

  // A command on yet another machine names files that it has itself.
  const visitor = machine();
  const shown = [
    (await visitor.json('incidents', 'show', 'cart')).document,
    (await visitor.json('reviews', 'show', 'mend')).report,
  ];
  expect(shown.map((path) => path.startsWith(visitor.home))).toEqual([true, true]);
  expect(shown.map(textOf)).toEqual([textOf(document), textOf(report)]);
  expect(textOf(report)).toContain('The total ignores the quantity');
  expect((await daemon.stop()).stderr).not.toMatch(/"level":"?(warn|error|[45]0)|Warning/);
});
