import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { choosePullJob, chooseWork } from '../../../src/cli/ci/choose-job.ts';
import { findRun } from '../../../src/cli/ci/plan.ts';
import { UsageError } from '../../../src/domain/errors.ts';
import { readActionsEvent } from '../../../src/integrations/github/actions.ts';
import { commentEvent, issueEvent, pullEvent, runEvent } from '../../support/actions.ts';

const SHA = 'a'.repeat(40);
const SKIPPED = { skipped: expect.any(String) };

const pull = (fields = {}) => pullEvent({ number: 7, branch: 'fix', head: SHA, ...fields });
const onIssue = (body) => commentEvent({ number: 3 }, body);
const onPull = (body) => commentEvent({ number: 7, pull_request: {} }, body);
const run = (fields = {}) =>
  runEvent({
    ...{ id: 5, workflow_id: 1, name: 'CI', event: 'push', conclusion: 'failure', html_url: 'https://example.com/5' },
    ...{ head_branch: 'main', head_sha: SHA, head_repository: { full_name: 'acme/shop' }, ...fields },
  });
const eventOf = (name, payload, env = {}) =>
  readActionsEvent(
    { GITHUB_EVENT_NAME: name, GITHUB_REPOSITORY: 'acme/shop', GITHUB_REF: 'refs/heads/main', ...env },
    payload,
  );

test.each([
  ['the label', 'issues', issueEvent(3), undefined, { kind: 'issue', number: 3, byLabel: true }],
  ['another label', 'issues', issueEvent(3, 'bug'), undefined, SKIPPED],
  ['another label, when told', 'issues', issueEvent(3, 'bug'), 'investigate', { number: 3, byLabel: false }],
  ['the label, when told', 'issues', issueEvent(3), 'investigate', { number: 3, byLabel: true }],
  ["the claim's label, when told", 'issues', issueEvent(3, 'warroom-bridged'), 'investigate', SKIPPED],
  ['a status label, when told', 'issues', issueEvent(3, 'warroom-in-review'), 'investigate', SKIPPED],
  ['the label taken off, when told', 'issues', { ...issueEvent(3), action: 'unlabeled' }, 'investigate', SKIPPED],
  ["another job's event", 'issues', issueEvent(3), 'prove', SKIPPED],
  ['a push to a pull request', 'pull_request', pull(), undefined, { kind: 'pull', number: 7, readOnly: false }],
  ['a draft', 'pull_request', pull({ draft: true }), undefined, SKIPPED],
  ['a draft, when told', 'pull_request', pull({ draft: true }), 'review', { kind: 'pull' }],
  ['a fork', 'pull_request', pull({ fork: true }), undefined, { readOnly: true }],
  ['a fork, with secrets', 'pull_request_target', pull({ fork: true }), undefined, { readOnly: false }],
  ['a red build', 'workflow_run', run(), undefined, { kind: 'branch', branch: 'main', build: { commit: SHA } }],
  ['a green build', 'workflow_run', run({ conclusion: 'success' }), 'mend', SKIPPED],
  ["a fork's build", 'workflow_run', run({ head_repository: { full_name: 'visitor/shop' } }), 'mend', SKIPPED],
  ["a pull request's build", 'workflow_run', run({ event: 'pull_request_target' }), 'mend', SKIPPED],
  ["another branch's build", 'workflow_run', run({ head_branch: 'x' }), 'mend', SKIPPED],
  ['a command', 'issue_comment', onIssue('@warroom investigate'), undefined, { kind: 'issue', byLabel: false }],
  ['a request for a proof', 'issue_comment', onPull('@warroom prove'), undefined, { told: 'prove', readOnly: false }],
  ['a command in the wrong place', 'issue_comment', onIssue('@warroom review'), undefined, SKIPPED],
  ["another job's command", 'issue_comment', onPull('@warroom prove'), 'review', SKIPPED],
  ['a quoted command', 'issue_comment', onPull('> @warroom review'), 'review', SKIPPED],
  ['an edited command', 'issue_comment', { ...onPull('@warroom review'), action: 'edited' }, undefined, SKIPPED],
  ['a push', 'push', {}, undefined, SKIPPED],
  ['a schedule, when told', 'schedule', {}, 'mend', { kind: 'branch', branch: 'main' }],
  ['a star', 'watch', {}, 'mend', SKIPPED],
])('GitHub: %s', (_, name, payload, job, work) => {
  expect(chooseWork(eventOf(name, payload), job)).toMatchObject(work);
});

test("Dependabot's token cannot write, although its branch is the repository's", () => {
  expect(eventOf('pull_request', pull(), { GITHUB_ACTOR: 'dependabot[bot]' })).toMatchObject({ readOnly: true });
});

test("GitHub's own examples are read, and a broken event gets a remedy", () => {
  const names = ['issues', 'pull_request', 'workflow_run'];
  const kinds = createRequire(import.meta.url)('@octokit/webhooks-examples')
    .filter(({ name }) => names.includes(name))
    .flatMap(({ name, examples }) => examples.map((example) => eventOf(name, example).kind));
  expect(kinds).toEqual(expect.arrayContaining(['issue', 'pull', 'other']));
  fc.assert(
    fc.property(fc.constantFrom(...names), fc.jsonValue(), (name, payload) => {
      expect(() => eventOf(name, payload)).toThrow(UsageError);
    }),
  );
  expect(() => findRun({ GITHUB_ACTIONS: 'true', GITHUB_REPOSITORY: 'a/b' })).toThrow(/GITHUB_EVENT_PATH/);
  expect(() => findRun({})).toThrow(/not a job of GitHub Actions or GitLab CI/);
});

const REQUEST = { CI_MERGE_REQUEST_IID: '4', CI_MERGE_REQUEST_PROJECT_PATH: 'acme/shop' };
const PUSH = { CI_COMMIT_BRANCH: 'main', CI_COMMIT_SHA: SHA, CI_PIPELINE_ID: '9', CI_PIPELINE_SOURCE: 'push' };

test.each([
  ['a merge request', REQUEST, undefined, { kind: 'pull', number: 4, readOnly: false }],
  ['a pipeline in a fork', { ...REQUEST, CI_PROJECT_PATH: 'visitor/shop' }, undefined, SKIPPED],
  ['a push', PUSH, undefined, SKIPPED],
  ['a failed push', PUSH, 'mend', { branch: 'main', build: { id: 9, commit: SHA, passed: false } }],
  ['a tag', {}, 'mend', SKIPPED],
])('GitLab: %s', (_, env, job, work) => {
  const { event } = findRun({ GITLAB_CI: 'true', CI_PROJECT_PATH: 'acme/shop', ...env });
  expect(chooseWork(event, job)).toMatchObject(work);
});

test('a target is a number, and needs a job that takes one', () => {
  const event = eventOf('workflow_dispatch', {});
  expect(chooseWork(event, 'investigate', '#12')).toMatchObject({ kind: 'issue', number: 12, byLabel: false });
  expect(chooseWork(event, 'prove', ' !12')).toMatchObject({ kind: 'pull', number: 12, readOnly: false });
  expect(() => chooseWork(event, 'prove', 'main')).toThrow(/write it like 12/);
  for (const job of [undefined, 'mend']) expect(() => chooseWork(event, job, '12')).toThrow(/needs its job/);
});

test.each([
  [{ hasModel: true }, { job: 'review', runsCode: true, post: true }],
  [{}, { job: 'prove', runsCode: true, post: true }],
  [{ told: 'review' }, { job: 'review' }],
  [{ told: 'prove', hasModel: true }, { job: 'prove' }],
  [{ state: 'merged' }, SKIPPED],
  [
    { fork: true, readOnly: true },
    { job: 'prove', runsCode: true, post: false },
  ],
  [
    { fork: true, hasModel: true },
    { job: 'review', runsCode: false, post: true },
  ],
  [{ fork: true }, SKIPPED],
])('a pull request with %j', ({ fork = false, state = 'open', ...how }, job) => {
  expect(choosePullJob({ fork, state }, { readOnly: false, hasModel: false, ...how })).toMatchObject(job);
});

test("a fork's code runs on no event that has secrets, whatever the inputs", () => {
  const names = fc.constantFrom('pull_request_target', 'workflow_dispatch', 'issue_comment', 'schedule');
  const jobs = fc.constantFrom('review', 'prove');
  fc.assert(
    fc.property(names, jobs, fc.boolean(), (name, told, hasModel) => {
      const { readOnly } = chooseWork(eventOf(name, pull({ fork: true })), told, '7');
      expect(choosePullJob({ fork: true, state: 'open' }, { readOnly, hasModel, told }).runsCode).not.toBe(true);
    }),
  );
});
