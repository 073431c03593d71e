import { execSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { openVault } from '../../../src/chat/gateway/vault.ts';
import { loadSettings } from '../../../src/config/settings.ts';
import { nextCopyMove } from '../../../src/domain/file-copies.ts';
import { Projects } from '../../../src/services/projects.ts';
import { SharedFiles } from '../../../src/store/shared/shared-files.ts';
import { openStore } from '../../../src/store/store.ts';
import { ensureCommit } from '../../../src/workspace/commit/ensure-commit.ts';
import { createCart } from '../../support/cart.ts';
import { startPostgres } from '../../support/postgres.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const postgres = await startPostgres();
afterAll(postgres.stop);

/** A daemon's and a worker's folders, on an empty store. */
async function machines({ onTestFinished }) {
  const store = await openStore({ url: await postgres.database() });
  onTestFinished(store.close);
  const machine = async (home = scratch()) => {
    const settings = await loadSettings({ WARROOM_HOME: home }, home);
    const warnings = [];
    const files = new SharedFiles(settings, store, { warn: (...args) => warnings.push(args.at(-1)) });
    const { wikiDir: wiki } = settings;
    const at = (path) => join(wiki, path);
    const text = (path) => (existsSync(at(path)) ? readFileSync(at(path), 'utf8') : null);
    const share = () => files.refresh(wiki).then(() => files.publish(wiki));
    return { home, wiki, files, warnings, at, text, share, projects: new Projects(settings, store, files) };
  };
  const [daemon, worker] = [await machine(), await machine()];
  await daemon.files.serve();
  return { daemon, worker, machine };
}

test('what is added, changed and removed at the daemon reaches a worker, with its time', async (context) => {
  const { daemon, worker } = await machines(context);
  const [inbox, picture] = ['incidents/_inbox/100% é.md', Buffer.from([0, 255, 13, 10])];
  const pass = () => daemon.share().then(() => worker.files.refresh(worker.wiki));
  writeFiles(daemon.wiki, { [inbox]: 'Wrong', 'empty.md': '', 'a.png': picture, '.git/config': '', 'film.mov': '' });
  utimesSync(daemon.at(inbox), 1000, 1000);
  truncateSync(daemon.at('film.mov'), 21 * 2 ** 20);
  symlinkSync(daemon.at('.git/config'), daemon.at('link.md'));
  await pass();
  expect(readdirSync(worker.wiki).sort()).toEqual(['.copies', 'a.png', 'empty.md', 'incidents']);
  expect([readFileSync(worker.at('a.png')), statSync(worker.at(inbox)).mtimeMs]).toEqual([picture, 1_000_000]);

  writeFiles(daemon.wiki, { [inbox]: 'Still wrong', 'empty.md': null });
  await pass();
  expect([worker.text(inbox), worker.text('empty.md')]).toEqual(['Still wrong', null]);
  expect(daemon.warnings).toEqual([expect.stringMatching(/film\.mov is over 20 MiB/)]);
});

test('a file that changed on both sides is kept twice, and a lost wiki comes back', async (context) => {
  const { daemon, worker, machine } = await machines(context);
  await worker.files.write(worker.at('a.md'), 'First');
  await daemon.share();
  writeFiles(daemon.wiki, { 'a.md': 'By a person' });
  await worker.files.write(worker.at('a.md'), 'Second');
  await daemon.share();
  const aside = readdirSync(daemon.wiki).find((name) => /^a\.conflict-\w+\.md$/.test(name));
  expect([daemon.text('a.md'), daemon.text(aside)]).toEqual(['Second', 'By a person']);

  rmSync(daemon.wiki, { recursive: true });
  await daemon.share();
  expect([daemon.text('a.md'), daemon.text(aside)]).toEqual(['Second', 'By a person']);

  rmSync(worker.at('a.md'));
  await (await machine(worker.home)).files.refresh(worker.wiki);
  expect([worker.text('a.md'), await worker.files.addressOf(worker.at('a.md'))]).toEqual(['Second', daemon.at('a.md')]);
});

test('one of many machines gets a name, and a file that the disk refuses holds up no other', async (context) => {
  const { daemon, machine } = await machines(context);
  const rivals = await Promise.all([1, 2, 3, 4].map(() => machine()));
  const won = await Promise.all(rivals.map(({ files, at, home }) => files.create(at('day.md'), home)));
  expect(won.filter(Boolean)).toHaveLength(1);

  await rivals[0].files.write(rivals[0].at('blocked.md'), 'Text');
  mkdirSync(daemon.at('blocked.md/inner'), { recursive: true });
  await daemon.share();
  expect([daemon.text('day.md'), daemon.warnings.length]).toEqual([rivals[won.indexOf(true)].home, 1]);
  rmSync(daemon.at('blocked.md'), { recursive: true });
  await daemon.share();
  expect(daemon.text('blocked.md')).toBe('Text');
});

test("the local forge's branch and pull request are the same on every machine", async (context) => {
  const { daemon, worker, machine } = await machines(context);
  const cart = createCart();
  const project = { name: 'shop', repo: cart.bare };
  const branch = 'warroom/fix';
  const open = async ({ projects }) => ({
    forge: await projects.forge(project),
    mirror: await projects.mirrorAt({ project, base: cart.head }),
  });
  const [one, two, three] = await Promise.all([worker, await machine(), daemon].map(open));
  const diff = (name) => `--- /dev/null\n+++ b/${name}\n@@ -0,0 +1 @@\n+text\n`;
  const commit = ({ mirror }, base, name) =>
    ensureCommit(mirror, { base, diff: diff(name), message: name, date: '2026-01-01' });

  const first = await commit(one, cart.head, 'a');
  await one.forge.ensureBranch(one.mirror, branch, first);
  const pull = await two.forge.ensurePullRequest({ branch, base: 'main', title: 'Fix', body: '', marker: 'm' });
  await expect(two.forge.ensureBranch(two.mirror, branch, await commit(two, cart.head, 'b'))).rejects.toThrow(
    /other work.*rm /,
  );
  await two.forge.ensureBranch(two.mirror, branch, await commit(two, first, 'b'));
  expect(await one.forge.listOpenPullRequests('warroom/')).toMatchObject([{ url: pull.url, headBranch: branch }]);
  const head = await two.forge.fetchBranch(two.mirror, branch);
  expect(await three.forge.pullRequestStatus(three.mirror, branch)).toMatchObject({ state: 'open', head });

  execSync(await three.forge.fetchCommand(three.mirror, branch), { cwd: cart.dir, stdio: 'pipe' });
  cart.git('merge', '-q', branch);
  cart.push();
  expect(await one.forge.pullRequestStatus(one.mirror, branch)).toMatchObject({ state: 'merged' });
});

test('no machine makes a master key of its own', async () => {
  const home = scratch();
  await expect(openVault({ home, env: { WARROOM_DATABASE_URL: postgres.url } })).rejects.toThrow(
    /WARROOM_MASTER_KEY, the same/,
  );
  expect(readdirSync(home)).toEqual([]);
});

test('no move loses content that only this machine has, and only the daemon publishes', () => {
  const hash = fc.constantFrom(null, 'a', 'b', 'c');
  const edition = fc.record({ version: fc.nat(3), hash }).map((one) => (one.version ? one : { ...one, hash: null }));
  const state = fc.record({ stored: edition, agreed: edition, local: hash });
  const holds = ({ stored, agreed, local }, mayPublish) => {
    const move = nextCopyMove({ stored, agreed, local }, mayPublish);
    const superseded = local === agreed.hash && agreed.version < stored.version;
    if (move === 'take') expect(local === null || superseded).toBe(true);
    if (move === 'publish') expect([mayPublish, [null, agreed.hash].includes(stored.hash)]).toEqual([true, true]);
    expect(move === 'agree').toBe(local === stored.hash);
  };
  fc.assert(fc.property(state, fc.boolean(), holds), { numRuns: 1000 });
});
