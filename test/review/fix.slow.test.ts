import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { outsideCode, toHtml } from '../render/hostile.ts';
import { cartSource, edit, REPRO, RIGHT, TEST, WRONG } from '../support/cart.ts';
import { startGitHub } from '../support/github.ts';
import { call, startModel } from '../support/model.ts';
import { createRepo, gitIn, writeFiles } from '../support/repo.ts';
import { scratch } from '../support/scratch.ts';
import { createWarroom } from '../support/warroom.ts';

const repo = createRepo(scratch());
const suite = "require('assert').equal(require('../cart.js').total([{ price: 5, quantity: 1 }]), 5);\n";
repo.commit('Add the cart', { 'cart.js': cartSource(RIGHT), 'test/cart.js': suite });
const [model, github] = await Promise.all([startModel(), startGitHub({ source: repo.dir })]);
const config = { projects: { shop: { ...github.project, test: TEST } } };
const warroom = createWarroom({ env: { ...model.env, ...github.env }, config });
const daemon = await warroom.serve();
afterAll(() => daemon.stop().then(() => Promise.all([model.close(), github.close()])));

const fault = {
  path: 'cart.js',
  line: 3,
  quote: `for (const item of items) sum += ${WRONG};`,
  why: 'Three cost as much as one.',
};
const findings = [
  { ...fault, title: 'The total ignores the quantity', concern: 'bug', priority: 'P1' },
  { ...fault, title: 'No test buys several', concern: 'missing-test', priority: 'P2' },
];
const reviewers = (found) => ({
  'correctness-reviewer': [call('submit_review', { summary: 'Sums.', findings: found })],
  rulings: [
    call('submit_rulings', {
      rulings: found.map((_, at) => ({ finding: at + 1, verdict: 'confirmed', reason: 'Read.' })),
    }),
  ],
});
const resolve = (...outcomes) =>
  call('submit_fixes', {
    resolutions: outcomes.map((outcome, at) => ({ number: at + 1, outcome, note: `Ask @alice | fixes #${at + 1}` })),
  });
const judge = (...objections) => call('submit_fix_verdict', { reasoning: 'I read it.', objections });

function openPull(branch) {
  repo.git('switch', '-qfc', branch, 'main');
  repo.commit('Simplify', { 'cart.js': cartSource(WRONG) });
  return github.open({ branch, title: branch });
}

test('a pull request gets one commit and one comment, once the checks pass and the validator agrees', async () => {
  const pull = openPull('pushed-branch');
  const reviewed = pull.head;
  const asked = model.script('pushed-branch', {
    ...reviewers(findings),
    fixes: ({ run }) => [edit(run === 1 ? '0' : RIGHT), resolve('fixed', 'dismissed')],
    fix_verdict: [judge()],
  });
  const { fixes } = await warroom.json('review', `#${pull.number}`, '--project', 'shop', '--fix');

  const commit = github.tip(pull);
  expect(fixes).toMatchObject([{ outcome: 'pushed', commit, checks: [{ name: TEST, status: 'passed' }] }]);
  expect(gitIn(github.bare, 'show', '--format=%P %s', '--name-only', commit)).toBe(
    `${reviewed} fix: address 1 review finding\n\ncart.js`,
  );
  expect(gitIn(github.bare, 'show', `${commit}:cart.js`)).toContain(RIGHT);
  const [, afterCheck] = asked.filter(({ agent }) => agent === 'fixes');
  expect(afterCheck.orders).toMatch(/The check "node test\/cart.js" fails.*AssertionError/s);
  expect(asked.at(-1).tools).not.toContain('write_file');

  expect(pull.comments).toHaveLength(1);
  const [{ body }] = pull.comments;
  expect(body).toMatch(
    /\| 1 \| P1 \| The total ignores.*fixed.*\n\| 2 \| P2 .*dismissed.*\| `node test\/cart.js` \| \*\*passed/s,
  );
  expect(outsideCode(toHtml(body)) + gitIn(github.bare, 'log', '-1', '--format=%B', commit)).not.toMatch(/@alice|#1/);
});

test('local changes get a patch that applies on top of them, and the checkout is left as it was', async () => {
  repo.git('switch', '-qf', 'main');
  writeFiles(repo.dir, { 'cart.js': cartSource(WRONG), 'untracked.txt': 'Mine\n' });
  const hook = { path: '.githooks/pre-commit', content: 'true' };
  const turns = [
    resolve('fixed'),
    [edit(), call('write_file', hook), resolve('fixed', 'fixed')],
    [call('run_command', { command: 'rm -r .githooks' }), resolve('fixed')],
  ];
  const asked = model.script('uncommitted changes', {
    ...reviewers([{ ...findings[0], reproduction: { command: REPRO } }, findings[1]]),
    fixes: turns,
    fix_verdict: [judge()],
  });
  const { code, stdout } = await warroom.run('review', '--repo', repo.dir, '--only', 'P1');

  const [, unchanged, forbidden] = asked.filter(({ agent }) => agent === 'fixes');
  expect(unchanged.last).toContain('changed no file');
  expect(forbidden.last).toMatch(/exactly one for each of the findings 1\..*no fix may change git's hooks/s);
  expect([code, stdout]).toEqual([0, expect.stringContaining('Check passed: reproduction of finding 1')]);
  const cart = () => readFileSync(join(repo.dir, 'cart.js'), 'utf8');
  expect(cart()).toBe(cartSource(WRONG));
  repo.git('apply', /git apply '?([^'\n]+)/.exec(stdout)[1]);
  expect([cart(), repo.git('status', '--porcelain')]).toEqual([cartSource(RIGHT), '?? untracked.txt']);
});

test('a pull request is left alone when the fix is turned back, breaks down, or is only asked for as a patch', async () => {
  const pull = openPull('spared-branch');
  const asked = model.script('spared-branch', {
    ...reviewers([findings[0]]),
    fixes: [resolve('dismissed')],
    fix_verdict: [judge('It is real.')],
  });
  const { id, fixes } = await warroom.json('review', `#${pull.number}`, '--project', 'shop', '--fix');
  expect(fixes).toMatchObject([{ outcome: 'declined', reason: 'All 3 attempts were turned back. It is real.' }]);
  expect(asked.at(-2).orders).toMatch(/Attempt 2 was turned back.*It is real/s);

  model.script('spared-branch', { fixes: [{ status: 400 }] });
  expect(await warroom.run('reviews', 'fix', id, '--json')).toMatchObject({ code: 1, json: { outcome: 'unfinished' } });

  model.script('spared-branch', { fixes: [[edit(), resolve('fixed')]], fix_verdict: [judge()] });
  expect(await warroom.json('reviews', 'fix', id, '1', '--no-post')).toMatchObject({ outcome: 'patch', reason: '' });
  expect(pull.comments).toEqual([]);
  expect(github.tip(pull)).toBe(repo.git('rev-parse', 'HEAD'));
});
