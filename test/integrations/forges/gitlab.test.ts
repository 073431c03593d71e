import { expect, test } from 'vitest';
import { connectForge } from '../../../src/integrations/project-forge.ts';
import { BRANCH, connect, REQUEST } from './set-up.ts';

async function opened(fields) {
  const { service: gitlab, forge } = await connect('gitlab');
  await forge.ensurePullRequest({ ...REQUEST, ...fields });
  return { gitlab, ours: gitlab.pulls[0], status: () => forge.pullRequestStatus(null, BRANCH) };
}

test.each([
  ['git@gitlab.com:acme/web/shop.git', undefined, 'https://gitlab.com/acme/web/shop.git'],
  ['https://git.corp.test/acme/shop', 'https://git.corp.test/api/v4/', 'https://git.corp.test/acme/shop.git'],
  ['https://git.corp.test/acme/shop', undefined, null],
])('%s with the API %s is %s', async (repo, GITLAB_API_URL, expected) => {
  const forge = await connectForge({ repo }, { GITLAB_TOKEN: 't', GITLAB_API_URL });
  expect(forge?.gitUrl ?? null).toBe(expected);
});

test('a long title is cut, and a description runs no quick action', async () => {
  const { ours } = await opened({ title: 'x'.repeat(300), body: 'Body.\n/merge', draft: true });
  expect(ours).toMatchObject({ draft: true, description: expect.stringContaining('\n /merge') });
});

test.each([
  [{ status: 'success' }, 'passed'],
  [{ status: 'running' }, 'pending'],
  [{ status: 'failed' }, 'failed'],
  [{ status: 'failed', sha: 'earlier' }, 'pending'],
  [{ status: 'failed', sha: 'merge', ref: 'refs/merge-requests/1/merge' }, 'failed'],
  [{ status: 'failed', sha: 'earlier', ref: 'refs/merge-requests/1/merge' }, 'pending'],
])('the pipeline %j is %s', async (fields, checks) => {
  const { gitlab, ours, status } = await opened();
  gitlab.commits.merge = { parent_ids: ['main', ours.head] };
  ours.pipeline = { id: 1, sha: ours.head, ref: BRANCH, web_url: 'url', jobs: [], ...fields };
  expect((await status()).checks).toBe(checks);
});

test('a failed job gives the end of its log, unless it may fail', async () => {
  const { ours, status } = await opened();
  const jobs = [
    { id: 1, name: 'test', status: 'failed', log: `${'noise\n'.repeat(2000)}\u001b[31mexpected 3\u001b[0m` },
    { id: 2, name: 'audit', status: 'failed', allow_failure: true },
    { id: 3, name: 'lint', status: 'success' },
  ];
  ours.pipeline = { id: 1, sha: ours.head, ref: BRANCH, status: 'failed', jobs };
  expect((await status()).failedChecks).toEqual([
    { name: 'test', detail: expect.stringMatching(/noise\nexpected 3$/) },
  ]);
});

test("a developer's request for changes holds their unresolved comments, and has a new id when renewed", async () => {
  const { gitlab, ours, status } = await opened();
  const user = { id: 3, username: 'reviewer' };
  const note = (body, fields) => gitlab.write(ours.comments, { author: user.username, body, ...fields });
  ours.reviewers = [{ user, state: 'requested_changes' }];
  note('Settled.', { resolved: true });
  note('Round it.', { position: { new_path: 'cart.js', new_line: 4 } });
  note('requested changes', { system: true });
  gitlab.roles[user.id] = 20;
  expect((await status()).changesRequested).toEqual([]);
  gitlab.roles[user.id] = 30;
  const [first] = (await status()).changesRequested;
  expect(first).toMatchObject({ author: 'reviewer', text: 'cart.js:4: Round it.' });
  note('requested changes', { system: true });
  expect((await status()).changesRequested[0].id).not.toBe(first.id);
});

test('a pipeline whose jobs may not be read has still failed', async () => {
  const { gitlab, ours, status } = await opened();
  ours.pipeline = { id: 1, sha: ours.head, ref: BRANCH, status: 'failed', web_url: 'url', jobs: [] };
  gitlab.fail(/jobs/, { status: 403, body: { message: '403 Forbidden' } });
  expect((await status()).failedChecks).toEqual([{ name: 'pipeline', detail: 'url' }]);
});
