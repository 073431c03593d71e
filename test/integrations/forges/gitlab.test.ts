import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { UsageError } from '../../../src/domain/errors.ts';
import { RetryLaterError } from '../../../src/domain/retry-later.ts';
import { createForge } from '../../../src/integrations/create-forge.ts';
import { gitLabSettings } from '../../../src/integrations/gitlab/settings.ts';
import { ensureCommit } from '../../../src/workspace/commit/ensure-commit.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { startGitLab } from '../../support/gitlab.ts';
import { createRepo, gitIn } from '../../support/repo.ts';
import { PAGE } from '../../support/routes.ts';
import { scratch } from '../../support/scratch.ts';

const branch = 'warroom/fix';
const request = { branch, base: 'main', title: 'fix: totals', body: 'Body.\n/merge', draft: false, marker: 'inc-1' };

async function setUp(options) {
  const gitlab = await startGitLab(options);
  onTestFinished(gitlab.close);
  return { gitlab, forge: await createForge({ repo: gitlab.cloneUrl, gitlab: gitlab.path }, { env: gitlab.env }) };
}

async function opened() {
  const { gitlab, forge } = await setUp();
  await forge.ensurePullRequest(request);
  return { gitlab, forge, ours: gitlab.mergeRequests[0], status: () => forge.pullRequestStatus(null, branch) };
}

test.each([
  ['git@gitlab.com:acme/web/shop.git', undefined, 'acme/web/shop at https://gitlab.com'],
  ['https://git.corp.test/acme/shop', 'https://git.corp.test/api/v4/', 'acme/shop at https://git.corp.test'],
  ['https://git.corp.test/acme/shop', undefined, null],
])('%s with the API %s is %s', (repo, GITLAB_API_URL, expected) => {
  const found = gitLabSettings({ repo }, { GITLAB_TOKEN: 't', GITLAB_API_URL });
  expect(found && `${found.path} at ${found.host}`).toBe(expected);
});

test('a branch is pushed over HTTP with the token, and gets a draft merge request', async () => {
  const checkout = createRepo(scratch());
  const base = checkout.commit('First', { 'a.txt': 'bug\n' });
  const bare = scratch();
  checkout.git('clone', '-q', '--bare', '.', bare);
  const { gitlab, forge } = await setUp({ bare });
  const mirror = await Mirror.open(join(scratch(), 'home'), gitlab.cloneUrl, forge.credentials);
  await mirror.fetch();
  const diff = '--- a/a.txt\n+++ b/a.txt\n@@ -1 +1 @@\n-bug\n+fix\n';
  const head = await ensureCommit(mirror, { base, diff, message: 'Fix', date: '2026-03-04T10:00:00Z' });
  await forge.ensureBranch(mirror, branch, head);
  expect(gitIn(bare, 'rev-parse', branch)).toBe(head);
  expect(await forge.ensurePullRequest({ ...request, title: 'x'.repeat(300), draft: true })).toMatchObject({
    draft: true,
  });
  expect(await forge.pullRequestStatus(mirror, branch)).toMatchObject({ state: 'open', head, checks: 'none' });
});

test('a lost answer, two tries at once and a list that lags make one merge request', async () => {
  const { gitlab, forge } = await setUp();
  gitlab.fail(/^POST/, { status: 502 }, { after: true });
  await expect(forge.ensurePullRequest(request)).rejects.toThrow(RetryLaterError);
  gitlab.fail(/^GET/, { body: [] }, { times: 2 });
  await expect(forge.ensurePullRequest(request)).rejects.toThrow(/does not list it yet/);
  gitlab.fail(/^GET/, { body: [] });
  const both = await Promise.all([forge.ensurePullRequest(request), forge.ensurePullRequest(request)]);
  expect(both).toEqual(Array(2).fill({ url: gitlab.mergeRequests[0].web_url, state: 'open', draft: false }));
  expect(gitlab.mergeRequests).toHaveLength(1);
});

test.each(['closed', 'merged'])(
  'a %s merge request is not opened again, unless for another incident',
  async (state) => {
    const { forge, ours, status } = await opened();
    ours.state = state;
    expect([await forge.ensurePullRequest(request), await status()]).toMatchObject([{ state }, { state }]);
    expect((await forge.ensurePullRequest({ ...request, marker: 'inc-2' })).url).toMatch(/merge_requests\/2$/);
  },
);

test("open merge requests are listed to the end, and a fork's are not ours", async () => {
  const { gitlab, forge, ours } = await opened();
  const others = Array.from({ length: PAGE }, (_, index) => ({ ...ours, iid: index + 2, source_project_id: 2 }));
  gitlab.mergeRequests.push(...others);
  expect(await forge.listOpenPullRequests('warroom/')).toEqual([{ number: 1, url: ours.web_url, branch }]);
});

test('a refusal is final and names the remedy', async () => {
  const { gitlab, forge } = await setUp();
  gitlab.fail(/^POST/, { status: 403, body: { message: '403 Forbidden' } });
  const attempt = forge.ensurePullRequest(request);
  await expect(attempt).rejects.toThrow(UsageError);
  await expect(attempt).rejects.toThrow('the api scope and the Developer role');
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
  gitlab.commits.merge = { parent_ids: ['main', ours.sha] };
  ours.head_pipeline = { id: 1, sha: ours.sha, ref: branch, web_url: 'url', jobs: [], ...fields };
  expect((await status()).checks).toBe(checks);
});

test('a failed job gives the end of its log, unless it may fail', async () => {
  const { ours, status } = await opened();
  const jobs = [
    { id: 1, name: 'test', status: 'failed', log: `${'noise\n'.repeat(2000)}\u001b[31mexpected 3\u001b[0m` },
    { id: 2, name: 'audit', status: 'failed', allow_failure: true },
    { id: 3, name: 'lint', status: 'success' },
  ];
  ours.head_pipeline = { id: 1, sha: ours.sha, ref: branch, status: 'failed', jobs };
  expect((await status()).failedChecks).toEqual([
    { name: 'test', detail: expect.stringMatching(/noise\nexpected 3$/) },
  ]);
});

test("a developer's request for changes holds their unresolved comments, and has a new id when renewed", async () => {
  const { gitlab, ours, status } = await opened();
  const user = { id: 3, username: 'reviewer' };
  const note = (body, fields) => ours.notes.push({ id: ours.notes.length + 1, author: user, body, ...fields });
  ours.reviewers.push({ user, state: 'requested_changes' });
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

test('a comment is posted once, and runs no quick action', async () => {
  const { forge, ours } = await opened();
  for (let round = 0; round < 2; round++) await forge.ensureComment(branch, { key: 'k', text: 'Pushed.\n/merge' });
  expect(ours.notes).toMatchObject([{ body: expect.stringContaining('\u200b/merge') }]);
  await expect(forge.ensureComment('warroom/other', { key: 'k', text: 'x' })).rejects.toThrow(UsageError);
});
