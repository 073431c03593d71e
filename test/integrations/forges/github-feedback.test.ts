import { expect, onTestFinished, test } from 'vitest';
import { createForge } from '../../../src/integrations/create-forge.ts';
import { startGitHub } from '../../support/github.ts';
import { PAGE } from '../../support/routes.ts';

const branch = 'warroom/fix';
const request = { branch, base: 'main', title: 'fix: totals', body: 'Body.', draft: false, marker: 'inc-1' };

async function opened() {
  const github = await startGitHub();
  onTestFinished(github.close);
  const forge = await createForge({ repo: '/unused', github: 'acme/shop' }, { env: github.env });
  await forge.ensurePullRequest(request);
  return { github, forge, status: () => forge.pullRequestStatus(null, branch) };
}

test.each([
  [[], 'none'],
  [['success', 'skipped', 'neutral'], 'passed'],
  [['success', null], 'pending'],
  [['success', 'cancelled'], 'pending'],
  [[null, 'failure'], 'failed'],
  [['timed_out'], 'failed'],
  [[...Array(PAGE).fill('success'), 'failure'], 'failed'],
])('check runs are summed up, case %#', async (conclusions, checks) => {
  const { github, status } = await opened();
  for (const [index, conclusion] of conclusions.entries()) github.check(1, { name: `job ${index}`, conclusion });
  expect(await status()).toMatchObject({ state: 'open', checks });
});

test('a failed check tells what failed and where, until it is run again and passes', async () => {
  const { github, status } = await opened();
  const annotations = [
    { annotation_level: 'failure', path: 'cart.js', start_line: 4, message: 'expected 3' },
    { annotation_level: 'warning', path: 'cart.js', start_line: 9, message: 'unused' },
  ];
  github.check(1, { summary: '1 test failed', annotations });
  expect((await status()).failedChecks).toEqual([{ name: 'test', detail: '1 test failed\n\ncart.js:4: expected 3' }]);
  github.check(1, { conclusion: 'success' });
  expect(await status()).toMatchObject({ checks: 'passed', failedChecks: [] });
});

test('only the latest commit status of each name counts', async () => {
  const { github, status } = await opened();
  const { sha } = github.pulls[0].head;
  github.statuses.push(
    { sha, context: 'lint', state: 'failure' },
    { sha, context: 'lint', state: 'success' },
    { sha, context: 'deploy', state: 'pending' },
    { sha, context: 'deploy', state: 'error', description: 'No image' },
  );
  expect((await status()).failedChecks).toEqual([{ name: 'deploy', detail: 'No image' }]);
});

test('only people with write access can request changes', async () => {
  const { github, status } = await opened();
  github.review(1, { login: 'reader', permission: 'read', body: 'Add my script.' });
  github.review(1, { login: 'gone', permission: null, body: 'And mine.' });
  github.review(1, { body: 'Round it.', comments: [{ path: 'cart.js', line: 4, body: 'Here.' }] });
  expect((await status()).changesRequested).toEqual([
    { id: expect.any(String), author: 'maintainer', text: 'Round it.\n\ncart.js:4: Here.' },
  ]);
});

test('a request stands through a comment, gets a new id when renewed, and ends with an approval', async () => {
  const { github, status } = await opened();
  const after = async (state) => {
    github.review(1, { state, body: 'Text.' });
    return (await status()).changesRequested.map(({ id }) => id);
  };
  const first = await after('CHANGES_REQUESTED');
  expect(await after('COMMENTED')).toEqual(first);
  expect(new Set([...first, ...(await after('CHANGES_REQUESTED'))]).size).toBe(2);
  expect(await after('APPROVED')).toEqual([]);
});

test('a token that may not read checks still learns of reviews, but a rate limit is waited for', async () => {
  const { github, status } = await opened();
  github.review(1, { body: 'Round it.' });
  github.fail(/check-runs|statuses/, { status: 403, body: { message: 'Resource not accessible' } }, { times: 2 });
  expect(await status()).toMatchObject({ checks: 'none', changesRequested: [{ text: 'Round it.' }] });
  github.fail(/check-runs/, { status: 403, headers: { 'retry-after': '30' } });
  await expect(status()).rejects.toMatchObject({ retryAfterMs: 30_000 });
});

test.each([
  ['merge', 'merged'],
  ['closePull', 'closed'],
])('after %s it is %s, with nothing left to answer', async (end, state) => {
  const { github, status } = await opened();
  github.check(1);
  github[end](1);
  expect(await status()).toMatchObject({ state, checks: 'none', failedChecks: [] });
});

test('a comment is posted once, though its answer is lost and it lies on the second page', async () => {
  const { github, forge } = await opened();
  const { comments } = github.pulls[0];
  comments.push(...Array(PAGE).fill({ body: 'Chatter.' }));
  const comment = () => forge.ensureComment(branch, { key: 'round-1', text: 'Pushed.' });
  github.fail(/^POST/, 'drop', { after: true });
  await expect(comment()).rejects.toThrow(/Cannot reach GitHub/);
  await comment();
  expect(comments.slice(PAGE)).toEqual([{ body: 'Pushed.\n\n<!-- warroom:round-1 -->\n' }]);
});
