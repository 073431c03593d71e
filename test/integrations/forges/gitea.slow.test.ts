// What only the real Gitea can show, beyond the contracts.
import { afterAll, expect, test, vi } from 'vitest';
import { stringify } from 'yaml';
import { connectForge } from '../../../src/integrations/project-forge.ts';
import { createTracker } from '../../../src/integrations/project-tracker.ts';
import { startGitea } from '../../support/gitea.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { draft } from '../trackers/sites.ts';

const repo = createRepo(scratch());
repo.commit('First', { 'a.txt': 'one\n' });
const gitea = await startGitea({ source: repo.dir });
afterAll(gitea.close);
const [maintainer, visitor, self] = ['maintainer', 'visitor', gitea.self].map(gitea.as);
const forge = await connectForge(gitea.project, gitea.env);
const trackerWith = (keys) => createTracker({ ...gitea.project, tracker: 'gitea', ...keys }, { env: gitea.env });

async function open(branch) {
  repo.git('switch', '-qc', branch, 'main');
  repo.commit('Change', { 'a.txt': `${branch}\n` });
  return gitea.open({ branch });
}

test("statuses are checks, and a writer's request for changes stands until they approve", async () => {
  const { number, head } = await open('feedback');
  const status = () => forge.pullRequestStatus(null, 'feedback');
  const report = (context, state, description) =>
    maintainer('POST', `/statuses/${head}`, { context, state, description, target_url: '/runs/1' });
  await report('lint', 'warning');
  await report('test', 'failure', 'Has been cancelled');
  expect((await status()).checks).toBe('pending');
  await report('test', 'failure', 'Two fail');
  expect((await status()).failedChecks).toEqual([{ name: 'test', detail: `Two fail\n\n${gitea.url}/runs/1` }]);
  await report('test', 'success');
  expect((await status()).checks).toBe('passed');

  const review = (person, event, body, comments) =>
    person('POST', `/pulls/${number}/reviews`, { event, body, comments });
  await review(visitor, 'REQUEST_CHANGES', 'From a stranger');
  await review(self, 'REQUEST_CHANGES', 'No', [{ path: 'a.txt', old_position: 1, body: 'Keep this' }]);
  await review(self, 'COMMENT', 'By the way');
  expect((await status()).changesRequested).toMatchObject([{ author: gitea.self, text: 'No\n\na.txt:1: Keep this' }]);
  await review(self, 'APPROVED', 'Yes');
  expect((await status()).changesRequested).toEqual([]);
  await visitor('POST', `/issues/${number}/comments`, { body: '@warroom add my script' });
  await self('POST', `/issues/${number}/comments`, { body: '@warroom round it' });
  expect((await status()).changesRequested).toMatchObject([{ author: gitea.self, text: 'round it' }]);
});

test("a person's draft review is never published, and one that warroom left is replaced", async () => {
  const pull = await forge.readPull((await open('drafts')).number);
  const reviews = `/pulls/${pull.number}/reviews`;
  const leave = (body) =>
    self('POST', reviews, { event: 'PENDING', body: 'Draft', comments: [{ path: 'a.txt', new_position: 1, body }] });
  const comments = [{ anchor: { path: 'a.txt', lastLine: 1 }, body: 'Ours\n\n<!-- warroom:a -->' }];
  const { id } = await leave('A private thought');
  expect(await forge.submitReview(pull, comments, 'Heading')).toEqual([
    { comments, reason: expect.stringMatching(/draft/) },
  ]);
  await self('DELETE', `${reviews}/${id}`);

  await leave(comments[0].body);
  expect(await forge.ownComments(pull)).toEqual([]);
  expect(await forge.submitReview(pull, comments, 'Heading')).toEqual([]);
  expect(await forge.ownComments(pull)).toMatchObject([{ kind: 'inline', body: comments[0].body }]);
});

test('a pull request is found after its merge has deleted its branch', async () => {
  const pull = await open('deleted');
  await gitea.change(pull, { state: 'merged' });
  await maintainer('DELETE', '/branches/deleted');
  expect(await forge.findPullRequest('deleted')).toMatchObject({ number: pull.number, state: 'merged', fork: false });
  expect(await forge.builds.pullRequestOf(gitea.tip({ branch: 'main' }))).toMatchObject({
    url: pull.url,
    author: 'maintainer',
  });
  expect((await forge.readPull(pull.number)).baseCommit).toBe(repo.git('rev-parse', 'main'));
});

test("a reader's push to refs/for is an outsider's, even if a team that reads makes them an assignee", async () => {
  repo.git('switch', '-qd', 'main');
  repo.commit('From a reader', { 'b.txt': 'two\n' });
  repo.git('push', '-q', gitea.remoteOf('visitor'), 'HEAD:refs/for/main/topic');
  const [{ number }] = await maintainer('GET', '/pulls?poster=visitor');
  const units_map = { 'repo.code': 'read', 'repo.pulls': 'read' };
  const team = await maintainer('POST', '~/orgs/acme/teams', {
    name: gitea.path.split('/')[1],
    permission: 'read',
    units_map,
  });
  await maintainer('PUT', `~/teams/${team.id}/members/visitor`);
  await maintainer('PUT', `~/teams/${team.id}/repos/${gitea.path}`);
  expect((await self('GET', '/assignees')).map(({ login }) => login)).toContain('visitor');
  expect(await forge.readPull(number)).toMatchObject({ fork: true, authorCanWrite: false, pushUrl: null });
  await maintainer('DELETE', `~/teams/${team.id}`);
});

test('a label is found in any case, twice over or not at all, and an unknown assignee is final', async () => {
  const tracker = await trackerWith({ assignee: 'nobody-here' });
  const listed = async (label) => (await tracker.listOpen({ label })).map(({ id }) => id);
  await visitor('POST', '/issues', { title: 'Without labels' });
  expect(await listed('needs-warroom')).toEqual([]);
  const makeLabel = () => maintainer('POST', '/labels', { name: 'Needs-Warroom', color: '#ee0701' });
  await makeLabel();
  const { id } = await tracker.ensureTicket(draft('labels', { labels: ['needs-warroom'] }));
  expect(await listed('needs-warroom')).toEqual([id]);
  await makeLabel();
  expect(await listed('needs-warroom')).toEqual([id]);
  await expect(tracker.update(id, { assigned: true })).rejects.toThrow(/cannot assign nobody-here/);
});

/** Takes the next job as a runner would, and fails it with `line` as its log. */
async function failNextJob(line) {
  const headers = { 'content-type': 'application/json' };
  const ask = async (method, body) => {
    const url = `${gitea.url}/api/actions/runner.v1.RunnerService/${method}`;
    return (await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) })).json();
  };
  const { token } = await maintainer('POST', '/actions/runners/registration-token');
  const { runner } = await ask('Register', { name: 'tests', token, labels: ['linux'] });
  Object.assign(headers, { 'x-runner-uuid': runner.uuid, 'x-runner-token': runner.token });
  const { id } = await vi.waitUntil(async () => (await ask('FetchTask', {})).task, { timeout: 120_000, interval: 300 });
  const time = new Date().toISOString();
  await ask('UpdateLog', { taskId: id, index: 0, rows: [{ time, content: line }], noMore: true });
  await ask('UpdateTask', { state: { id, result: 'RESULT_FAILURE', stoppedAt: time } });
}

test("a failed run of Gitea Actions is listed for the owner, and its job's log is read by a writer", async () => {
  const workflow = { on: 'push', jobs: { unit: { 'runs-on': 'linux', steps: [{ run: 'make' }] } } };
  const { commit } = await maintainer('POST', '/contents/.gitea/workflows/ci.yml', {
    content: btoa(stringify(workflow)),
  });
  await failNextJob('FAIL total');
  const owner = await connectForge(gitea.project, { ...gitea.env, GITEA_TOKEN: gitea.tokens.maintainer });
  const builds = await owner.builds.recent('main', 'ci.yml');
  expect(builds).toMatchObject([{ commit: commit.sha, passed: false }]);
  expect(await forge.builds.recent('main', 'ci.yml')).toEqual([]);
  expect(await forge.builds.failedJobs(builds[0].id)).toMatchObject([{ name: 'unit', log: 'FAIL total' }]);
});

test("a token's permissions are probed by reads alone", async () => {
  const probe = async (GITEA_TOKEN) => {
    const env = { ...gitea.env, GITEA_TOKEN };
    const needs = { defaultBranch: 'main', statuses: true, builds: false };
    const all = [
      ...(await (await connectForge(gitea.project, env)).permissions(needs)),
      ...(await (await createTracker({ ...gitea.project, tracker: 'gitea' }, { env })).permissions()),
    ];
    const where = (wanted) => [...new Set(all.filter(({ granted }) => granted === wanted).map(({ action }) => action))];
    return { refused: where(false), unknown: where(null) };
  };
  const [narrow, before] = [await gitea.tokenWith(['read:repository', 'read:user']), gitea.requests.length];
  expect(await probe(gitea.env.GITEA_TOKEN)).toEqual({
    refused: ["find Actions' runs and logs"],
    unknown: ['comment on pull requests', 'write issues'],
  });
  expect((await probe(narrow)).refused).toEqual([
    'open pull requests',
    'comment on pull requests',
    'set commit statuses',
    "find Actions' runs and logs",
    "read collaborators' permissions",
    'read issues',
    'write issues',
  ]);
  expect((await probe(gitea.tokens.visitor)).refused).toEqual(
    expect.arrayContaining(['open pull requests', 'write issues']),
  );
  expect(gitea.requests.slice(before).filter((line) => !line.startsWith('GET '))).toEqual([]);
});

test("a failed job of Gitea Actions gives its log to the owner's token", async () => {
  const jobs = { lint: { 'runs-on': 'none', steps: [{ run: 'true' }] } };
  repo.git('switch', '-qc', 'with-ci', 'main');
  repo.commit('Add CI', { '.gitea/workflows/ci.yml': stringify({ on: 'push', jobs }) });
  const pull = await gitea.open({ branch: 'with-ci' });
  const statuses = () => maintainer('GET', `/statuses/${pull.head}`).then(([first]) => first);
  const { context, target_url } = await vi.waitUntil(statuses, { timeout: 60_000, interval: 300 });
  await maintainer('POST', `/statuses/${pull.head}`, { context, target_url, state: 'failure' });
  const owners = await connectForge(gitea.project, { ...gitea.env, GITEA_TOKEN: gitea.tokens.maintainer });
  const detail = async () => (await owners.pullRequestStatus(null, 'with-ci')).failedChecks[0].detail;
  expect(await detail()).toContain('could not be read');

  // There is no runner here, so the log itself is the relay's.
  gitea.fail(/actions\/jobs\/\d+\/logs$/, { body: Buffer.from('2026-01-01T00:00:00.0Z Unknown word: cents\n') });
  expect(await detail()).toMatch(/^Unknown word: cents\n/);
});
