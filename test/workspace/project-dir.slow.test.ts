import { join, posix } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeStarter } from '../../src/cli/commands/init.ts';
import { configSchema } from '../../src/config/schema.ts';
import { selectProject } from '../../src/config/select-project.ts';
import { dirSchema, seenFromDir } from '../../src/domain/project-dir.ts';
import { discoverChecks } from '../../src/evidence/checks/discover-checks.ts';
import { runSuite } from '../../src/evidence/run-suite.ts';
import { RepositoryPaths } from '../../src/evidence/traces/repository-paths.ts';
import { whyVacuous } from '../../src/evidence/vacuous-reproduction.ts';
import { detectCommands } from '../../src/workspace/ecosystems/detect-commands.ts';
import { investigate } from '../support/regression.ts';
import { createRepo } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { createWorkspaces } from '../support/workspaces.ts';

const PACKAGE = JSON.stringify({ scripts: { test: 'vitest', lint: 'eslint' } });

test('dir is a plain path inside the repository', () => {
  expect(['./apps//cart/', '.'].map((dir) => dirSchema.parse(dir))).toEqual(['apps/cart', '']);
  for (const dir of ['/apps', '../x', 'a/../..', '~/x', '.git/x']) expect(dirSchema.safeParse(dir).success).toBe(false);
  const path = fc.array(fc.constantFrom('a', 'b', 'ab'), { maxLength: 4 }).map((parts) => parts.join('/'));
  const leadsThere = (to, dir) => posix.join('/', dir, seenFromDir(to, dir)) === `/${to}`;
  fc.assert(fc.property(path, path, leadsThere), { seed: 1 });
});

test('set-up and tests run in dir, their reports are read from there, and .env files above it stay hidden', async () => {
  const repo = createRepo(scratch());
  const report = '<testsuite><testcase classname="cart" name="adds"/></testsuite>';
  const base = repo.commit('start', { '.env': 'KEY=hunter2', 'apps/(cart)/report': report });
  const settings = { dir: 'apps/(cart)', setup: 'mkdir out', testReports: 'out/*.xml' };
  await (await createWorkspaces(scratch(), repo.dir, settings)).use(async (workspace) => {
    await workspace.checkout(base);
    expect(await workspace.setUp()).toBeNull();
    const { run, results } = await runSuite(workspace, {
      line: 'cp report out/a.xml; cat ../../.env',
      author: 'model',
    });
    expect(results.cases).toMatchObject([{ status: 'passed' }]);
    expect(run.output).not.toContain('hunter2');
  });
});

test('a commit from before the folder is not bad, even where the reproduction would make the folder', async () => {
  const repo = createRepo(scratch());
  repo.commit('start', { 'README.md': 'a' });
  repo.commit('more', { 'README.md': 'b' });
  repo.commit('add the cart', { 'apps/cart/app.sh': 'echo 42\n' });
  const culprit = repo.commit('break it', { 'apps/cart/app.sh': 'echo 41\n' });
  repo.commit('later', { 'README.md': 'c' });
  const workspaces = await createWorkspaces(scratch(), repo.dir, { dir: 'apps/cart' });
  const files = [{ path: 'apps/cart/test/answer.sh', content: 'out=$(sh app.sh 2>&-); test "$out" = 42' }];
  const report = await investigate(workspaces, { command: 'sh test/answer.sh', files });
  expect(report.culprit.sha).toBe(culprit);
  expect(report.revert.patch).toContain('+++ b/apps/cart/app.sh');
});

test("a package's checks are the CI steps that run in it, or else its own scripts", async () => {
  const step = (dir, run) => `      - {run: ${run}, working-directory: ${dir}}\n`;
  const workflow = `on: push\njobs:\n  ci:\n    steps:\n${step('.', 'make lint')}${step('./apps/cart', 'npm run lint')}`;
  const repo = createRepo(scratch());
  const base = repo.commit('start', { '.github/workflows/ci.yml': workflow, 'apps/admin/package.json': PACKAGE });
  const checksIn = async (dir) =>
    (await discoverChecks(await createWorkspaces(scratch(), repo.dir, { dir }), base)).map(({ name }) => name);
  expect(await checksIn('apps/cart')).toEqual(['npm run lint']);
  expect(await checksIn('apps/admin')).toEqual(['npm run lint', 'npm test']);
});

test('a path in output or in a command is taken from dir', () => {
  const paths = new RepositoryPaths(['src/a.js', 'apps/cart/src/a.js', 'apps/admin/src/a.js'], [], 'apps/cart');
  expect(paths.match('src/a.js')).toEqual([{ path: 'apps/cart/src/a.js', likelihood: 1 }]);
  expect(paths.match('/srv/apps/admin/src/a.js')).toEqual([{ path: 'apps/admin/src/a.js', likelihood: 1 }]);
  expect(whyVacuous('sh bug.sh', [{ path: 'apps/cart/bug.sh', content: 'exit 1' }])).toMatch(/runs none/);
});

test.each([
  [{ 'pnpm-workspace.yaml': 'packages:', 'pnpm-lock.yaml': '', 'a/b/package.json': PACKAGE }, 'pnpm run test'],
  [{ 'pnpm-lock.yaml': '', 'package.json': '{}', 'a/b/package.json': PACKAGE }, 'npm test'],
  [{ 'package.json': '{"workspaces": []}', 'yarn.lock': '', 'a/b/package.json': PACKAGE }, 'yarn run test'],
  [{ gradlew: '', 'a/b/build.gradle': '' }, '../../gradlew --offline test'],
  [
    { 'pom.xml': '<module>a</module>', 'a/pom.xml': '<module>b</module>', 'a/b/pom.xml': '' },
    "mvn --batch-mode --offline test --file ../../pom.xml --projects 'a/b' --also-make",
  ],
])('a package takes its tools from the root of its workspace: %j', async (files, line) => {
  const source = { paths: Object.keys(files), read: async (path) => files[path] };
  expect((await detectCommands(source, () => true, 'a/b')).test).toBe(line);
});

test('init and the choice of a project go by the package around the current folder', async () => {
  const repo = createRepo(scratch());
  repo.commit('start', { 'apps/cart/package.json': PACKAGE, 'apps/cart/src/a.js': '', 'docs/a.md': '' });
  const inside = join(repo.dir, 'apps/cart/src');
  expect(await writeStarter(undefined, {}, inside)).toMatchObject({ name: 'cart', dir: 'apps/cart', test: 'npm test' });
  expect(await writeStarter(undefined, {}, join(repo.dir, 'docs'))).not.toHaveProperty('dir');
  const config = configSchema.parse({
    projects: { all: { repo: repo.dir }, cart: { repo: repo.dir, dir: 'apps/cart' } },
  });
  expect([inside, repo.dir].map((cwd) => selectProject(config, {}, cwd).name)).toEqual(['cart', 'all']);
});
