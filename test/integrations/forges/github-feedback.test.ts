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
  github.review(1, { state: 'COMMENTED', comments: [{ path: 'cart.js', line: 9, body: 'Nice.' }] });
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
  github.token.refused = ['checks', 'statuses', 'actions'];
  expect(await status()).toMatchObject({ checks: 'unreadable', changesRequested: [{ text: 'Round it.' }] });
  github.fail(/check-runs/, { status: 403, headers: { 'retry-after': '30' } });
  await expect(status()).rejects.toMatchObject({ retryAfterMs: 30_000 });
});

test.each(['merged', 'closed'])('once it is %s, nothing is left to answer', async (state) => {
  const { github, status } = await opened();
  github.check(1);
  github.end(github.pulls[0], state);
  expect(await status()).toMatchObject({ state, checks: 'none', failedChecks: [] });
});

test.each([
  [['checks', 'actions'], /read Actions/],
  [['checks'], /other than Actions/],
  [['statuses'], /read Commit statuses/],
])('with %j refused, what is green does not add up to passed', async (refused, remedy) => {
  const { github, status } = await opened();
  github.check(1, { conclusion: 'success', log: '' });
  github.statuses.push({ sha: github.pulls[0].head, context: 'lint', state: 'success' });
  github.token.refused = refused;
  expect(await status()).toMatchObject({ checks: 'unreadable', unreadChecks: [expect.stringMatching(remedy)] });
});

test.each([
  [[], /noise\nexpected 3\n##\[error\]Exit code 1$/],
  [['checks'], /noise\nexpected 3\n##\[error\]Exit code 1$/],
  [['actions'], /log could not be read/],
])('with %j refused, a failed job of Actions gives what can be had of its log', async (refused, detail) => {
  const { github, status } = await opened();
  github.token.refused = refused;
  const lines = [...Array(2000).fill('noise'), 'expected 3', '##[error]Exit code 1', 'Cleaning up'];
  github.check(1, { log: lines.map((line) => `2026-01-01T00:00:00.0000000Z ${line}`).join('\n') });
  expect(await status()).toMatchObject({
    checks: 'failed',
    failedChecks: [{ name: 'test', detail: expect.stringMatching(detail) }],
  });
  github.check(1, { conclusion: 'success', log: '' });
  expect((await status()).failedChecks).toEqual([]);
});
