import { githubLabelled, groupOf } from '../../support/webhooks.ts';

export const SHA = 'a'.repeat(40);
const AT = '2026-01-05T10:00:00Z';
const project = { path_with_namespace: 'acme/web/store' };
const titled = (names) => names.map((title) => ({ title }));

export const githubPull = (action, { ref = 'feature', from = 'acme/shop', ...pull } = {}) => ({
  action,
  repository: { full_name: 'acme/shop' },
  pull_request: {
    number: 3,
    updated_at: AT,
    author_association: 'NONE',
    head: { ref, sha: SHA, repo: { full_name: from } },
    ...pull,
  },
});

export const gitlabIssue = (previous, current, action = 'update') => ({
  object_kind: 'issue',
  project,
  labels: titled(current),
  changes: previous ? { labels: { previous: titled(previous), current: titled(current) } } : {},
  object_attributes: { iid: 7, action, state: 'opened', title: 'Wrong total', description: null, updated_at: AT },
});

export const gitlabMerge = (attributes, changes = {}) => ({
  object_kind: 'merge_request',
  project,
  changes,
  object_attributes: {
    iid: 3,
    state: 'opened',
    action: 'update',
    source_branch: 'feature',
    source_project_id: 1,
    target_project_id: 1,
    last_commit: { id: SHA },
    ...attributes,
  },
});

export const giteaIssue = (labels, action = 'label_updated', state = 'open') => ({
  action,
  repository: { full_name: 'acme/depot' },
  issue: { ...githubLabelled().issue, state, labels: labels.map((name) => ({ name })) },
});

export const giteaPull = (action, fields, head) => ({
  action,
  repository: { full_name: 'acme/depot' },
  pull_request: {
    number: 3,
    title: 'A change',
    state: 'open',
    base: { repo_id: 1 },
    head: { label: 'topic', sha: SHA, repo_id: 1, ...head },
    ...fields,
  },
});

export const gitlabPipeline = (ref) => ({ object_kind: 'pipeline', project, object_attributes: { ref } });

export const linearIssue = (previous, current, action = 'update') => ({
  type: 'Issue',
  action,
  webhookTimestamp: Date.now(),
  updatedFrom: previous ? { labelIds: previous.map((name) => `id-${name}`) } : { title: 'Earlier' },
  data: {
    number: 7,
    title: 'Wrong total',
    updatedAt: AT,
    team: { key: 'ENG' },
    labels: current.map((name) => ({ id: `id-${name}`, name })),
  },
});

export const jiraIssue = (previous, current, action = 'update') => ({
  webhookEvent: action === 'update' ? 'jira:issue_updated' : 'jira:issue_created',
  timestamp: 1,
  changelog: {
    items: [
      previous
        ? { field: 'labels', fromString: previous.join(' ') || null, toString: current.join(' ') }
        : { field: 'summary' },
    ],
  },
  issue: {
    key: 'SHOP-7',
    fields: { summary: 'Wrong total', description: { type: 'doc', content: [] }, labels: current },
  },
});

export const sentryIssue = (action = 'created') => ({
  action,
  data: {
    issue: { id: '55', title: 'KeyError: qty', level: 'error', firstSeen: AT, lastSeen: AT, project: { slug: 'web' } },
  },
});

export const sentryEvent = ({ platform = 'python', extension = 'py', ...event } = {}) => ({
  action: 'triggered',
  data: {
    event: {
      event_id: 'e1',
      title: 'KeyError: qty',
      level: 'error',
      datetime: AT,
      platform,
      issue_url: 'https://sentry.example/api/0/issues/55/',
      url: 'https://sentry.example/api/0/projects/acme/web/events/e1/',
      tags: [
        ['environment', 'production'],
        ['user', 'email:pat@example.com'],
      ],
      exception: {
        values: [
          {
            type: 'KeyError',
            value: 'qty',
            stacktrace: {
              frames: [
                { filename: `main.${extension}`, function: 'main', module: 'Main', lineno: 4 },
                {
                  filename: `cart.${extension}`,
                  function: 'total',
                  module: 'Cart',
                  lineno: 12,
                  vars: { card: '4242-4242' },
                },
              ],
            },
          },
        ],
      },
      ...event,
    },
  },
});

export const sentryMetric = (action) => ({
  action,
  data: { description_title: 'Slow checkout', metric_alert: { id: '9', alert_rule: { id: 2 }, projects: ['web'] } },
});

export const pagerdutyIncident = (type, data = {}) => ({
  event: {
    event_type: `incident.${type}`,
    occurred_at: AT,
    data: { id: 'P1', title: 'Checkout is down', urgency: 'high', ...data },
  },
});

/** For each source, a body that it acts on. */
export const actionable = () => ({
  github: githubLabelled(),
  gitlab: gitlabIssue([], ['needs-warroom']),
  gitea: giteaIssue(['needs-warroom']),
  linear: linearIssue([], ['needs-warroom']),
  jira: jiraIssue([], ['needs-warroom']),
  sentry: sentryEvent(),
  alertmanager: groupOf({}),
  grafana: groupOf({}),
  pagerduty: pagerdutyIncident('triggered'),
});
