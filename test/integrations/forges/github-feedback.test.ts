import { expect, test } from 'vitest';
import { PAGE } from '../../support/routes.ts';
import { BRANCH, connect, REQUEST } from './set-up.ts';

async function opened() {
  const { service: github, forge } = await connect('github');
  await forge.ensurePullRequest(REQUEST);
  return { github, status: () => forge.pullRequestStatus(null, BRANCH) };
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
  const sha = github.pulls[0].head;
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

test.each(['merged', 'closed'])('once it is %s, nothing is left to answer', async (state) => {
  const { github, status } = await opened();
  github.check(1);
  github.end(github.pulls[0], state);
  expect(await status()).toMatchObject({ state, checks: 'none', failedChecks: [] });
});
