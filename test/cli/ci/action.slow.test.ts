import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { requireProgram } from '../../../scripts/conda-programs.js';
import { packageRoot } from '../../../src/services/package-root.ts';
import {
  act,
  commentEvent,
  GITHUB_RECIPE,
  GITLAB_RECIPE,
  issueEvent,
  machineVariables,
  pullEvent,
  runEvent,
  runToEnd,
  startGitHubForActions,
} from '../../support/actions.ts';
import { cartSource, createCart, REPRO, RIGHT, TEST, WRONG } from '../../support/cart.ts';
import { startGitLab } from '../../support/gitlab.ts';
import { startModel } from '../../support/model.ts';
import { createRepo } from '../../support/repo.ts';
import { createShop, reviewTeam } from '../../support/review.ts';
import { scratch } from '../../support/scratch.ts';

const QUANTITY_TEST = "require('assert').equal(require('../cart.js').total([{ price: 5, quantity: 3 }]), 15);\n";
const CONFIG = `projects: {shop: {repo: ., test: ${TEST}}}\n`;

test("actionlint passes the manual's workflow, the action's metadata and the project's own workflow", () => {
  const read = (path) => readFileSync(join(packageRoot(), path), 'utf8');
  // It checks a step against its action only where the action is local.
  const local = parse(GITHUB_RECIPE);
  Object.assign(local.jobs.warroom.steps[0], { uses: './action', with: { job: 'prove', cache: false } });
  const repo = createRepo(scratch());
  repo.commit('Add the workflows', {
    '.github/workflows/warroom.yml': GITHUB_RECIPE,
    '.github/workflows/local.yml': stringify(local),
    '.github/workflows/ci.yml': read('.github/workflows/ci.yml'),
    'action/action.yml': read('action.yml'),
    'action/scripts/ci/action.js': read('scripts/ci/action.js'),
  });
  const linted = spawnSync(requireProgram('actionlint'), [], { cwd: repo.dir, encoding: 'utf8' });
  expect(linted).toMatchObject({ status: 0, stdout: '' });
});

test('a labelled issue ends in one pull request, however often the job runs', async () => {
  const cart = createCart({ files: { 'warroom.yaml': CONFIG } });
  const github = await startGitHubForActions(cart.dir, { issues: true });
  const title = 'Three teas cost as much as one ##[set-output name=forged;]yes';
  const body = `\`\`\`repro\n${REPRO}\n\`\`\``;
  const { number } = await github.call('POST', '/issues', { title, body, labels: ['needs-warroom'] });

  const first = await act(github, 'issues', issueEvent(number));
  expect(first.code, first.log).toBe(0);
  const [{ url }] = github.pulls;
  // GitHub's runner takes this form of command anywhere in a line, so all of it must lie where commands are stopped.
  const outside = first.log.split('Summary - ')[0].replace(/::stop-commands::(\S+)[\s\S]*::\1::/, '');
  expect([first.log, outside].map((log) => log.includes('##[set-output name=forged;]'))).toEqual([true, false]);
  expect(first.outputs).toEqual({ job: 'investigate', outcome: 'validated', url, report: expect.any(String) });
  expect(first.json).toMatchObject({ culprit: cart.culprit, proof: { sandboxed: true } });
  expect(first.summary).toContain('No workflow runs on this pull request');
  expect(JSON.stringify(await github.call('GET', `/issues/${number}/comments`))).toContain(url);

  const second = await act(github, 'issues', issueEvent(number));
  expect(second.outputs.outcome, second.log).toBe('skipped');
  expect(second.summary).toContain(url);
  expect(github.pulls).toHaveLength(1);
});

test('a red build is mended from its last green run', async () => {
  const cart = createCart({ files: { 'test/cart.js': QUANTITY_TEST } });
  const github = await startGitHubForActions(cart.dir);
  github.build(cart.good, 'success');
  const red = github.build(cart.head, 'failure', 'AssertionError in the build');

  const { code, log, outputs, json, summary } = await act(github, 'workflow_run', runEvent(red), {
    inputs: { test: TEST, cache: false },
  });
  expect(code, log).toBe(0);
  expect(outputs).toMatchObject({ job: 'mend', outcome: 'validated', url: github.pulls[0].url });
  expect(json).toMatchObject({ culprit: cart.culprit, proof: { failsBefore: true, passesAfter: true } });
  expect(summary).toContain('AssertionError in the build');
  expect(github.inRepository('show', `${github.pulls[0].branch}:cart.js`)).toContain(RIGHT);
});

test("a fork's pull request is proven in the sandbox, with no secret, and nothing is written", async () => {
  const cart = createCart({ files: { 'warroom.yaml': `projects: {shop: {repo: ., test: ${TEST}, secrets: [KEY]}}` } });
  cart.git('checkout', '-qb', 'fix');
  cart.commit('Count quantities', {
    'cart.js': cartSource(RIGHT),
    'test/cart.js': `${QUANTITY_TEST}require('assert').equal(process.env.KEY ?? process.env.GITHUB_TOKEN, undefined);\n`,
  });
  const github = await startGitHubForActions(cart.dir);
  const pull = github.open({ branch: 'fix', fork: true, author: 'maintainer' });

  const run = await act(github, 'pull_request', pullEvent(pull), { env: { KEY: 'a-secret-of-the-shop' } });
  expect(run.code, run.log).toBe(0);
  expect(run.outputs).toMatchObject({ job: 'prove', outcome: 'proven' });
  expect(run.json.sandboxed).toBe(true);
  expect(run.summary).toContain('Nothing is posted');
  expect(github.requests.filter((line) => /^(POST|PATCH|PUT) \/api/.test(line))).toEqual([]);
});

test('a fork is reviewed when a maintainer asks, with none of its code run, and fail-on fails the step', async () => {
  const shop = createShop('action-review', { 'test/cart.js': QUANTITY_TEST });
  shop.git('checkout', '-qb', 'simplify');
  shop.commit('Simplify the total', { 'cart.js': cartSource(WRONG) });
  const [github, model] = await Promise.all([startGitHubForActions(shop.dir), startModel()]);
  onTestFinished(model.close);
  model.script('action-review', reviewTeam());
  const pull = github.open({ branch: 'simplify', fork: true, author: 'maintainer' });
  const event = commentEvent({ number: pull.number, pull_request: {} }, '@warroom review');

  const run = await act(github, 'issue_comment', event, { inputs: { 'fail-on': 'P1', test: TEST }, env: model.env });
  expect(run.outputs, run.log).toMatchObject({ job: 'review', outcome: 'changes-requested' });
  expect(run.code).toBe(1);
  expect(run.json.proof).toBeNull();
  expect(run.log).not.toContain(TEST);
  expect(run.summary).toMatch(/--fail-on P1[\s\S]*The total ignores the quantity/);
  expect(pull.inline).toMatchObject([{ path: 'cart.js', line: 3, author: 'github-actions[bot]' }]);
});

test("the manual's GitLab script posts the proof of a merge request, and a change with no test fails nothing", async () => {
  const cart = createCart({ files: { 'warroom.yaml': CONFIG } });
  cart.git('checkout', '-qb', 'docs');
  cart.commit('Say more', { 'README.md': 'A cart for tea.\n' });
  const gitlab = await startGitLab({ source: cart.dir });
  onTestFinished(gitlab.close);
  const pull = gitlab.open({ branch: 'docs' });
  // What the script fetches runs the real entry in place, which spares an install.
  const warroom = createRepo(scratch());
  warroom.commit('Add', {
    'scripts/ci/run.js': `import(${JSON.stringify(join(packageRoot(), 'scripts/ci/run.js'))});`,
  });
  const { script, artifacts } = parse(GITLAB_RECIPE).warroom;
  const cwd = scratch();
  const env = {
    ...machineVariables(),
    ...{ GITLAB_CI: 'true', GITLAB_TOKEN: gitlab.env.GITLAB_TOKEN, CI_API_V4_URL: gitlab.env.GITLAB_API_URL },
    ...{ CI_PROJECT_DIR: cwd, CI_PROJECT_PATH: 'acme/web/shop', CI_MERGE_REQUEST_PROJECT_PATH: 'acme/web/shop' },
    CI_MERGE_REQUEST_IID: String(pull.number),
  };

  const lines = script.join('\n').replace('https://github.com/OWNER/warroom.git', warroom.dir);
  const { code, log } = await runToEnd('sh', ['-ec', lines], { cwd, env });
  expect(code, log).toBe(0);
  expect(readFileSync(join(cwd, artifacts.paths[0], 'summary.md'), 'utf8')).toContain("warroom's proof");
  expect(pull.comments).toMatchObject([{ body: expect.stringMatching(/unproven|not proven/i) }]);
  expect(await gitlab.statusesOf(pull.head)).toEqual([]);
});
