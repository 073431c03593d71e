import { join } from 'node:path';
import { expect, test } from 'vitest';
import { planJob } from '../../../src/cli/ci/plan.ts';
import { loadSettings } from '../../../src/config/settings.ts';
import { withServices } from '../../../src/daemon/with-services.ts';
import { branchOf } from '../../../src/domain/naming.ts';
import { now } from '../../../src/domain/time.ts';
import { marked } from '../../../src/integrations/forge/comments.ts';
import { buildOf } from '../../../src/integrations/github/workflow-run.ts';
import { startGitHubForActions } from '../../support/actions.ts';
import { createCart } from '../../support/cart.ts';
import { writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

/** Each plan has a new home, as each job of CI has. */
async function site(files = {}, options = {}) {
  const cart = createCart({ files });
  const github = await startGitHubForActions(cart.dir, options);
  async function plan(work, flags = {}, env = {}) {
    const home = scratch();
    const settings = await loadSettings({ ...github.env, PATH: process.env.PATH, WARROOM_HOME: home, ...env }, home);
    return withServices(settings, 'file', (services) =>
      planJob(services, { kind: 'github', repository: 'acme/shop' }, work, flags),
    );
  }
  function ship({ id, slug, ticket }, day = now().slice(0, 10)) {
    const branch = branchOf({ name: `${day}-${slug}`, ticket });
    github.inRepository('branch', branch, 'main');
    return github.create({ branch, description: marked('A fix.', id ?? 'an-id') });
  }
  return { cart, github, plan, ship };
}

const BY_HAND = { kind: 'branch', branch: 'main' };

test('a breakage gets one pull request, on whatever day its builds fail', async () => {
  const { cart, github, plan, ship } = await site();
  const red = (commit) => ({ ...BY_HAND, build: buildOf(github.build(commit, 'failure'), 'acme/shop') });
  github.build(cart.good, 'success');
  const { request } = await plan(red(cart.culprit));
  expect(request).toMatchObject({ fromTests: true, good: cart.good, rev: cart.culprit });

  const pull = ship(request, '2020-01-01');
  const later = red(cart.head);
  expect((await plan(later)).skipped).toContain(pull.url);
  github.change(pull, { state: 'closed' });
  expect((await plan(later)).skipped).toMatch(/was closed: delete its branch/);
  github.change(pull, { state: 'merged' });
  expect((await plan(later)).request).toMatchObject({ good: cart.good, rev: cart.head });

  github.build(cart.head, 'success');
  expect((await plan(later)).skipped).toBe('main is green again.');
  expect((await plan({ ...BY_HAND, branch: 'feature' })).skipped).toMatch(/Only the default branch/);
});

test('an issue is taken up again only with a new label, and then on a new branch', async () => {
  const { github, plan, ship } = await site({}, { issues: true });
  const { number } = await github.call('POST', '/issues', { title: 'Wrong total', labels: ['needs-warroom'] });
  const work = { kind: 'issue', number, byLabel: true };
  const pull = ship((await plan(work)).request);
  expect((await plan(work)).skipped).toContain(pull.url);

  github.change(pull, { state: 'closed' });
  github.inRepository('branch', '-D', pull.branch);
  expect((await plan(work)).request.slug).toBe('wrong-total-2');
  await github.call('DELETE', `/issues/${number}/labels/needs-warroom`);
  expect((await plan(work)).skipped).toMatch(/has lost the label/);
  await expect(plan({ ...work, number: 99 })).rejects.toThrow(/has no issue 99/);
});

test("the config is the default branch's, and a fork gets the sandbox and no secret", async () => {
  const projects = {
    shop: { repo: '.', test: 'node mine.js', secrets: ['KEY'], linear: 'ENG' },
    other: { repo: 'https://github.com/acme/other' },
  };
  const { cart, github, plan } = await site({ 'warroom.yaml': JSON.stringify({ projects, sandbox: { mode: 'off' } }) });
  cart.git('checkout', '-qb', 'change');
  cart.commit('Change the config', { 'warroom.yaml': 'projects: {shop: {repo: ., test: node theirs.js}}' });
  const configOf = async ({ number }) => (await plan({ kind: 'pull', number, readOnly: true })).settings.config;

  const own = await configOf(github.open({ branch: 'change' }));
  expect(Object.keys(own.projects)).toEqual(['shop']);
  expect(own.projects.shop).toMatchObject({ repo: github.cloneUrl, test: 'node mine.js', tracker: 'github' });
  expect(own).toMatchObject({ sandbox: { mode: 'off' }, projects: { shop: { secrets: ['KEY'] } } });
  expect(await configOf(github.open({ branch: 'change', fork: true }))).toMatchObject({
    sandbox: { mode: 'required' },
    projects: { shop: { secrets: [] } },
  });
  await expect(plan(BY_HAND, { project: 'other' })).rejects.toThrow(/which are: shop\./);
});

test('only someone with write access is obeyed', async () => {
  const { cart, github, plan } = await site();
  cart.git('branch', 'change');
  const { number } = github.open({ branch: 'change' });
  const askedBy = (account) =>
    plan({ kind: 'pull', number, readOnly: false, told: 'review', comment: { account, body: '@warroom review' } });
  expect((await askedBy('visitor')).skipped).toMatch(/no write access/);
  expect(await askedBy('maintainer')).toMatchObject({ job: 'review', post: true });
});

test('with no config the sandbox is required and the commands are detected', async () => {
  const manifests = { 'package.json': '{"scripts": {"test": "node test/cart.js"}, "dependencies": {"ms": "2"}}' };
  const { plan } = await site({ ...manifests, 'package-lock.json': '{}' });
  expect((await plan(BY_HAND, { test: 'node other.js' })).settings.config).toMatchObject({
    sandbox: { mode: 'required' },
    projects: { shop: { setup: expect.stringContaining('npm ci'), test: 'node other.js' } },
  });
  await expect(plan(BY_HAND, {}, { GITHUB_TOKEN: '' })).rejects.toThrow(/GITHUB_TOKEN is not set/);
});

test("a command cannot read the runner's checkout, even inside a readable folder", async () => {
  const [runner, home, cwd] = [scratch(), scratch(), scratch()];
  writeFiles(runner, { 'tool.txt': 'a tool\n', 'work/.git/config': 'the token\n' });
  writeFiles(home, { 'warroom.yaml': JSON.stringify({ sandbox: { mode: 'required', readable: [runner] } }) });
  const settings = await loadSettings({ WARROOM_HOME: home, GITHUB_WORKSPACE: join(runner, 'work') }, home);
  const { output } = await withServices(settings, 'file', async ({ projects }) =>
    (await projects.sandbox()).run({
      command: { line: `cat ${runner}/tool.txt ${runner}/work/.git/config`, author: 'operator' },
      ...{ cwd, scratch: cwd, writable: [], readOnly: [], hideEnvFiles: false, allowHosts: null, env: {} },
      timeoutMs: 60_000,
    }),
  );
  expect(output).toContain('a tool');
  expect(output).not.toContain('the token');
});
