import { createRequire } from 'node:module';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseFrames } from '../../../src/evidence/traces/parse-frames.ts';
import { WEBHOOK_SOURCES } from '../../../src/integrations/registry.ts';
import { githubLabelled, groupOf, SOURCE_NAMES, signedHeaders } from '../../support/webhooks.ts';
import * as bodies from './bodies.ts';

const read = (source, body, type) =>
  WEBHOOK_SOURCES.get(source).read(body, new Headers(signedHeaders(source, '', { type })));
const kinds = (reading) => reading.events?.map(({ kind }) => kind).join(' ') ?? reading.outcome;
const alertOf = (...args) => read(...args).events[0].alert;

describe.each([
  ['gitlab', bodies.gitlabIssue, 'open', '7'],
  ['linear', bodies.linearIssue, 'create', 'ENG-7'],
  ['jira', bodies.jiraIssue, 'create', 'SHOP-7'],
])('%s', (source, issue, created, ticket) => {
  test('a change starts a run exactly when it adds the label and is not our claim', () => {
    const labels = fc.subarray(['bug', 'needs-warroom', 'warroom-bridged', 'needs-warroom-later']);
    fc.assert(
      fc.property(labels, labels, (before, after) => {
        const added = (name) => after.includes(name) && !before.includes(name);
        const starts = added('needs-warroom') && !added('warroom-bridged');
        expect(kinds(read(source, issue(before, after)))).toBe(starts ? 'labelled' : 'ignored');
      }),
    );
  });

  test('a ticket created with the label starts one, and a later edit of it does not', () => {
    expect(read(source, issue(null, ['needs-warroom'], created)).events).toMatchObject([
      { ticket, title: 'Wrong total' },
    ]);
    expect(kinds(read(source, issue(null, ['needs-warroom'])))).toBe('ignored');
  });
});

describe("GitHub's own examples", () => {
  const all = createRequire(import.meta.url)('@octokit/webhooks-examples');
  const examplesOf = (event) => all.find(({ name }) => name === event).examples;

  test('none is malformed, and only pull requests, finished builds and new comments ask for anything', () => {
    for (const { name, examples } of all) {
      for (const example of examples) {
        const asks = name === 'pull_request' && /^(opened|reopened|ready_for_review|synchronize)$/.test(example.action);
        const isBuild = name === 'workflow_run' && example.workflow_run.conclusion === 'success';
        const mayAnswer = name === 'issue_comment' && example.action === 'created' && !example.issue.pull_request;
        const otherwise = (isBuild && 'build') || (mayAnswer && 'ticket-comment') || 'ignored';
        expect(kinds(read('github', example, name)), `${name} ${example.action}`).toBe(
          asks && !example.pull_request.draft ? 'reviewable' : otherwise,
        );
      }
    }
  });

  test('with our label in them, only those that open or label an issue start a run', () => {
    const label = { name: 'needs-warroom' };
    const started = examplesOf('issues').filter((example) => {
      const reading = read('github', { ...example, label, issue: { ...example.issue, labels: [label] } }, 'issues');
      return kinds(reading) === 'labelled';
    });
    expect(started).toEqual(examplesOf('issues').filter(({ action }) => ['opened', 'labeled'].includes(action)));
    expect(started.length).toBeGreaterThan(3);
  });

  test.each(['check_run', 'check_suite', 'workflow_run', 'pull_request_review', 'status'])(
    '%s on our branch asks for a look',
    (event) => {
      const example = examplesOf(event).find(({ action }) => [undefined, 'completed', 'submitted'].includes(action));
      const ours = JSON.parse(JSON.stringify(example), (key, value) =>
        ['ref', 'head_branch', 'name'].includes(key) ? 'warroom/x' : value,
      );
      expect(read('github', ours, event).events).toMatchObject([{ kind: 'branch-activity', branch: 'warroom/x' }]);
    },
  );
});

test('a GitHub issue that is labelled again starts a run, though an earlier claim is still on it', () => {
  const body = githubLabelled();
  body.issue.labels.push({ name: 'warroom-bridged' });
  expect(kinds(read('github', body))).toBe('labelled');
  expect(kinds(read('github', { ...body, issue: { ...body.issue, state: 'closed' } }))).toBe('ignored');
});

test.each([
  ['github', bodies.githubPull('opened'), 'reviewable', true],
  ['github', bodies.githubPull('synchronize', { from: 'fork/shop' }), 'reviewable', false],
  [
    'github',
    bodies.githubPull('reopened', { from: 'fork/shop', author_association: 'COLLABORATOR' }),
    'reviewable',
    true,
  ],
  ['github', bodies.githubPull('opened', { draft: true }), 'ignored'],
  ['github', bodies.githubPull('closed', { ref: 'warroom/fix' }), 'branch-activity'],
  ['gitlab', bodies.gitlabMerge({ action: 'open', source_project_id: 2 }), 'reviewable', false],
  ['gitlab', bodies.gitlabMerge({ oldrev: 'b'.repeat(40) }), 'reviewable', true],
  ['gitlab', bodies.gitlabMerge({}, { draft: { current: false } }), 'reviewable', true],
  ['gitlab', bodies.gitlabMerge({}), 'ignored'],
  ['gitlab', bodies.gitlabMerge({ action: 'merge', state: 'merged', source_branch: 'warroom/fix' }), 'branch-activity'],
  ['gitlab', bodies.gitlabPipeline('warroom/fix'), 'branch-activity'],
  ['gitlab', bodies.gitlabPipeline('main'), 'ignored'],
  ['gitea', bodies.giteaPull('synchronized'), 'reviewable', true],
  ['gitea', bodies.giteaPull('opened', {}, { repo_id: 2, label: 'warroom/fix' }), 'reviewable', false],
  ['gitea', bodies.giteaPull('opened', {}, { label: '' }), 'reviewable', false],
  ['gitea', bodies.giteaPull('opened', { title: '[wip] A change' }), 'ignored'],
  ['gitea', { ...bodies.giteaPull('edited'), changes: { title: { from: 'WIP: A change' } } }, 'reviewable', true],
  ['gitea', bodies.giteaPull('edited'), 'ignored'],
  ['gitea', bodies.giteaPull('closed', { state: 'closed' }, { label: 'warroom/fix', sha: '' }), 'branch-activity'],
])('pull request event %# from %s', (source, body, kind, trusted) => {
  const reading = read(source, body, 'pull_request');
  expect([kinds(reading), reading.events?.[0].authorTrusted]).toEqual([kind, trusted]);
});

test.each([
  [['Needs-Warroom'], 'opened', 'open', 'labelled'],
  [['needs-warroom', 'warroom-bridged', 'warroom-blocked'], 'label_updated', 'open', 'labelled'],
  [['needs-warroom', 'warroom-bridged', 'warroom-in-progress'], 'label_updated', 'open', 'ignored'],
  [['bug'], 'label_updated', 'open', 'ignored'],
  [['needs-warroom'], 'edited', 'open', 'ignored'],
  [['needs-warroom'], 'label_updated', 'closed', 'ignored'],
])('Gitea tells only the labels that an issue has: %j, %s, %s', (labels, action, state, kind) => {
  expect(kinds(read('gitea', bodies.giteaIssue(labels, action, state)))).toBe(kind);
});

test.each([
  ['/warroom dismiss It is meant.', true, 'dismissing-reply'],
  ['/warroom dismiss It is meant.', false, 'ignored'],
  ['warroom pushed a commit.', true, 'ignored'],
])('the Gitea comment %j (on a pull request: %s) is %s', (body, is_pull, kind) => {
  const event = { ...bodies.giteaIssue([], 'created'), is_pull, comment: { body } };
  expect(kinds(read('gitea', event, 'issue_comment'))).toBe(kind);
});

test.each([
  [{}, 'build'],
  [{ event: 'pull_request_target' }, 'ignored'],
  [{ conclusion: 'cancelled' }, 'ignored'],
  [{ head_branch: 'warroom/fix' }, 'branch-activity'],
])('the Gitea run %j is %s', (fields, kind) => {
  const run = { id: 3, path: 'ci.yml@refs/heads/main', event: 'push', conclusion: 'failure', head_branch: 'main' };
  const workflow_run = { ...run, head_sha: bodies.SHA, html_url: 'https://git.test/runs/1', ...fields };
  const event = { action: 'completed', repository: { full_name: 'acme/depot', default_branch: 'main' }, workflow_run };
  expect(kinds(read('gitea', event, 'workflow_run'))).toBe(kind);
});

test.each([
  ['python', 'py', 'python'],
  ['node', 'js', 'v8'],
  ['java', 'java', 'jvm'],
  ['go', 'go', 'go'],
  ['ruby', 'rb', 'ruby'],
  ['elixir', 'ex', 'elixir'],
  ['native', 'rs', 'rust'],
  ['php', 'php', 'php'],
  ['csharp', 'cs', 'dotnet'],
  ['perl', 'pl', 'v8'],
])("Sentry's %s trace is one that the locator reads, innermost frame first", (platform, extension, runtime) => {
  const alert = alertOf('sentry', bodies.sentryEvent({ platform, extension }));
  expect(parseFrames(alert.trace).sort((a, b) => a.depth - b.depth)).toMatchObject([
    { runtime, file: `cart.${extension}`, line: 12 },
    { runtime, file: `main.${extension}`, line: 4 },
  ]);
  expect(JSON.stringify(alert)).not.toMatch(/4242|pat@/);
});

test.each([
  ['sentry', bodies.sentryIssue('resolved'), 'issue', { status: 'resolved', fingerprint: '55' }],
  ['sentry', bodies.sentryMetric('critical'), 'metric_alert', { status: 'firing', severity: 'critical' }],
  ['pagerduty', bodies.pagerdutyIncident('triggered', { priority: { summary: 'P1' } }), '', { severity: 'critical' }],
  [
    'pagerduty',
    bodies.pagerdutyIncident('resolved', { urgency: 'low' }),
    '',
    { status: 'resolved', severity: 'warning' },
  ],
  [
    'grafana',
    groupOf({ annotations: { stacktrace: 'at f (a.js:1:1)' } }),
    '',
    { trace: 'at f (a.js:1:1)', description: '' },
  ],
])('alert %# from %s', (source, body, type, expected) => {
  expect(alertOf(source, body, type)).toMatchObject(expected);
});

function pathsOf(value, path = []) {
  const children = value && typeof value === 'object' ? Object.entries(value) : [];
  return [path, ...children.flatMap(([key, child]) => pathsOf(child, [...path, key]))];
}

function replaced(value, [key, ...rest], other) {
  if (key === undefined) return other;
  return Object.assign(structuredClone(value), { [key]: replaced(value[key], rest, other) });
}

test.each([
  ...SOURCE_NAMES.map((source) => [source, undefined, bodies.actionable()[source]]),
  ['github', 'pull_request', bodies.githubPull('opened')],
  ['github', 'pull_request_review', bodies.githubPull('submitted')],
  ['gitlab', undefined, bodies.gitlabMerge({ action: 'open' })],
  ['gitea', 'pull_request', bodies.giteaPull('opened')],
  ['sentry', 'issue', bodies.sentryIssue()],
  ['sentry', 'metric_alert', bodies.sentryMetric('warning')],
])('%s (%s) never throws, whatever JSON stands anywhere in a body', (source, type, body) => {
  const broken = fc
    .tuple(fc.constantFrom(...pathsOf(body)), fc.jsonValue())
    .map(([path, json]) => replaced(body, path, json));
  fc.assert(
    fc.property(fc.oneof(fc.jsonValue(), broken, broken), (json) => {
      expect(['events', 'ignored', 'malformed']).toContain(read(source, json, type).outcome);
    }),
    { numRuns: 300 },
  );
});
