import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { loadSettings } from '../../../src/config/settings.ts';
import { checkAll } from '../../../src/daemon/checks/check-all.ts';
import { environmentFault } from '../../../src/evidence/faults/environment-fault.ts';
import { confirmReproduction } from '../../../src/evidence/proof/confirm-reproduction.ts';
import { runSuite } from '../../../src/evidence/run-suite.ts';
import { withReproductionFiles } from '../../../src/incident/reproduction-files.ts';
import { repositoryOf } from '../../../src/review/code.ts';
import { redactorFor, secretsOf } from '../../../src/services/project-environment.ts';
import { diffTrees } from '../../../src/workspace/git/trees.ts';
import { createRepo, writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { createWorkspaces } from '../../support/workspaces.ts';
import { open } from './harness.ts';

const [KEY, IN_FILE] = ['tea-4f9a1c77e2', 'kettle-83bd02aa'];
const settings = { secrets: ['STRIPE=$SHOP_STRIPE'], copy: ['app/.env', 'certs'] };
const untracked = {
  'app/.env': `DEBUG=true\nPORT=5432\nBUCKET=shop-pictures\nMAILER=${IN_FILE}\n`,
  'certs/store.bin': Buffer.from([0, 255, 1, 254]),
};
const files = { 'app/.env.example': 'BUCKET=shop-pictures\n', 'app/a.txt': 'one\n' };

beforeEach(() => vi.stubEnv('SHOP_STRIPE', KEY));
afterEach(() => vi.unstubAllEnvs());

it.each([
  ['required', 'model'],
  ['off', 'operator'],
])('with the sandbox %s, a command of the %s uses them, and shows and leaves none', async (mode, author) => {
  const { run, workspace } = await open(settings, { files, untracked, mode });
  const line = `[ "$STRIPE" = ${KEY} ] && grep -q ${IN_FILE} app/.env && wc -c < certs/store.bin
    echo $STRIPE; cat app/.env; base64 app/.env | grep -c .; printf %s "$STRIPE" | base64; echo changed > app/.env`;
  const shown = '4\n[redacted]\nDEBUG=true\nPORT=5432\nBUCKET=shop-pictures\nMAILER=[redacted]\n2\n[redacted]I=\n';
  for (const _ of [1, 2]) expect((await run(line, author)).output).toBe(shown);
  expect(await workspace.workTree.strays()).toEqual([]);
  expect(existsSync(join(workspace.workTree.root, 'certs'))).toBe(false);
});

it('keeps a secret off the command line of every process', async () => {
  const { run, workspace } = await open(settings, { files, untracked });
  const at = (name) => join(workspace.workTree.root, name);
  const running = run('touch begun; until [ -e done ]; do sleep 0.05; done');
  await expect.poll(() => existsSync(at('begun')), { timeout: 60_000 }).toBe(true);
  const mentions = (pid) => {
    try {
      const line = readFileSync(`/proc/${pid}/cmdline`, 'utf8');
      return line.includes(workspace.workTree.root) ? [line.includes(KEY)] : [];
    } catch {
      return [];
    }
  };
  const seen = readdirSync('/proc').flatMap(mentions);
  writeFileSync(at('done'), '');
  await running;
  expect(new Set(seen)).toEqual(new Set([false]));
});

it('lets no secret that a command wrote into a snapshot', async () => {
  const { run, workspace, workspaces, commit } = await open(settings, { files, untracked });
  await run('echo "key $STRIPE" >> app/a.txt; cp app/.env notes; cp certs/store.bin store', 'model');
  const tree = await workspace.workTree.snapshot();
  const patch = await diffTrees(workspaces.mirror, commit, tree);
  expect(patch).toMatch(/\+key \[redacted\].*\+MAILER=\[redacted\]/s);
  expect(await workspaces.mirror.readFile(tree, 'store')).toHaveLength(0);
});

it('neither follows a link out of the tree, nor loses a file that the copy stood in for', async () => {
  const outside = scratch();
  writeFiles(outside, { '.env': 'mine' });
  const { run, workspace } = await open({ copy: ['app/.env'] }, { files, untracked });
  const made = join(workspace.workTree.root, 'app/.env');
  writeFileSync(made, 'by set-up');
  expect((await run('head -n 1 app/.env')).output).toBe('DEBUG=true\n');
  expect(readFileSync(made, 'utf8')).toBe('by set-up');
  await run(`rm -r app; ln -s ${outside} app`);
  expect(await run('true')).toMatchObject({ outcome: 'refused', output: expect.stringContaining('a link') });
  expect(readFileSync(join(outside, '.env'), 'utf8')).toBe('mine');
});

it("withholds them from a ticket's command and from an outsider's change", async () => {
  const { run, workspaces, repo, commit } = await open(settings, { files, untracked });
  const line = 'echo "[$STRIPE]"; cat app/.env';
  expect((await run(line, 'ticket')).output).toMatch(/^\[\]\n.*No such file.*\nA ticket's command gets no `secrets`/);
  const review = { id: 'r', project: workspaces.project, scope: { head: commit, pull: { trusted: false } } };
  const { untrusted } = repositoryOf(review).project;
  const outsiders = await createWorkspaces(scratch(), repo.dir, { ...settings, untrusted });
  const { output } = await outsiders.use(async (workspace) => {
    await workspace.checkout(commit);
    return workspace.run({ line, author: 'repository' });
  });
  expect(output).toMatch(/^\[\]\n.*No such file.*\nAn outsider's change gets no/);
});

it.each([
  [{ path: 'test/bug.sh', content: `test "$STRIPE" != ${KEY}\n` }, 'test/bug.sh (STRIPE)'],
  [{ path: 'test/bug.sh', content: `false ${btoa(IN_FILE)}\n` }, 'test/bug.sh (MAILER of app/.env)'],
  [{ path: 'certs/store.bin', content: 'x' }, 'a file that `copy` names'],
])('refuses a reproduction that holds one: %#', async (file, named) => {
  const { workspaces, commit } = await open(settings, { files, untracked });
  const reproduction = { kind: 'command', author: 'model', command: 'sh test/bug.sh', files: [file] };
  const trial = await confirmReproduction(workspaces, { base: commit, reproduction, complaint: '' }, {});
  expect(trial).toMatchObject({ usable: false, reason: expect.stringContaining(named) });
});

it.each([
  [{ secrets: ['SHOP_UNSET'] }, 'SHOP_UNSET is not set: set it where warroom runs, or take it out of `secrets`'],
  [{ copy: ['.env.local'] }, '.env.local is missing: create it, or take it out of `copy`'],
  [{ copy: ['app'] }, 'git tracks app/.env.example'],
  [{ copy: ['app/.env'] }, "app/.env holds one of warroom's own credentials"],
])('refuses to run with %j', async (keys, message) => {
  vi.stubEnv('GITHUB_TOKEN', IN_FILE);
  const { run } = await open(keys, { files, untracked });
  const refused = await run('true');
  expect(refused).toMatchObject({ outcome: 'refused', output: expect.stringContaining(message) });
  expect(environmentFault(refused).keys).toEqual(Object.keys(keys));
});

async function configured(projectKeys) {
  const repo = createRepo(scratch());
  repo.commit('First', files);
  const config = { projects: { shop: { repo: '.', ...settings, ...projectKeys } } };
  writeFiles(repo.dir, { ...untracked, 'warroom.yaml': JSON.stringify(config) });
  const env = { SHOP_STRIPE: KEY, WARROOM_HOME: scratch(), WARROOM_TEMPORAL_BINARY: '/bin/false' };
  return { repo, loaded: await loadSettings(env, repo.dir) };
}

it("copies for a URL only from a clone of it, and redacts a file's new values from all other text too", async () => {
  const { repo, loaded } = await configured({ repo: 'https://git.example.com/acme/shop' });
  await expect(secretsOf(loaded, loaded.config.projects.shop).files()).rejects.toThrow('There is no checkout');
  repo.git('remote', 'add', 'origin', 'git@git.example.com:acme/shop.git');
  const redact = redactorFor(loaded);
  expect(redact(`${KEY} ${IN_FILE} pot-77aa01`)).toBe('[redacted] [redacted] pot-77aa01');
  writeFiles(repo.dir, { 'app/.env': 'MAILER=pot-77aa01' });
  await expect.poll(() => redact('pot-77aa01')).toBe('[redacted]');
});

it('takes no copied file along with a reproduction, and refuses one that quotes a value', async () => {
  const { repo, loaded } = await configured({ copy: ['local.json'] });
  writeFiles(repo.dir, { 'local.json': '{"port": 1}', 'test/bug.js': "require('../local.json');" });
  const services = { settings: loaded, redact: redactorFor(loaded) };
  const request = await withReproductionFiles(services, { complaint: 'Bug', repro: 'node test/bug.js' }, []);
  expect(request.reproFiles.map(({ path }) => path)).toEqual(['test/bug.js']);
  await expect(withReproductionFiles(services, { repro: `KEY=${KEY} sh x` }, [])).rejects.toThrow('value of STRIPE');
});

it('redacts the names in a test report', async () => {
  const { workspace } = await open({ ...settings, testReports: '*.xml' }, { files, untracked });
  const line = `echo "<testsuite><testcase name='pays with $STRIPE'/></testsuite>" > out.xml`;
  const { results } = await runSuite(workspace, { line, author: 'operator' });
  expect(results.cases).toMatchObject([{ name: 'pays with [redacted]' }]);
});

it('check tries the secrets, the copies and the services', async () => {
  const services = { cache: 'redis', prices: { start: 'exit 1' } };
  const { repo, loaded } = await configured({ services, copy: ['.env.local'] });
  const found = {};
  for await (const { part, status, detail } of checkAll(
    loaded,
    { cwd: repo.dir, say() {} },
    new AbortController().signal,
  )) {
    found[part] = `${status}: ${detail}`;
  }
  expect(found).toMatchObject({
    secrets: 'ok: Commands get STRIPE.',
    copy: expect.stringMatching(/^failed: .*\.env\.local is missing/),
    services: 'ok: Commands reach cache. --run starts prices with the tests.',
  });
});
