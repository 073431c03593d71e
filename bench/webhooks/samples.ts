import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { configSchema } from '../../src/config/schema.ts';
import type { Action } from '../../src/domain/delivery.ts';
import { NEEDS_WARROOM } from '../../src/domain/ticket.ts';
import { parseFrames } from '../../src/evidence/traces/parse-frames.ts';
import { route } from '../../src/intake/webhooks/route.ts';
import { WEBHOOK_SOURCES } from '../../src/integrations/registry.ts';
import { signedHeaders } from '../../test/support/webhooks.ts';
import type { Row } from '../support/benchmark.ts';

/** What each body should give; and, for one that has a label, what it should give when that label is ours. */
const EXPECTED: Record<string, [asSent: string, label?: string, withOurLabel?: string]> = {
  'alertmanager/firing': ['firing critical, firing critical'],
  'alertmanager/partly_resolved': ['resolved critical, firing critical'],
  'alertmanager/resolved': ['resolved critical'],
  'gitlab/issue_labelled': ['ignored', 'critical', 'investigate 1'],
  'gitlab/merge_request_labelled': ['ignored', 'good first issue', 'ignored'],
  'gitlab/merge_request_opened': ['review 3'],
  'gitlab/merge_request_updated': ['review 3'],
  'grafana/firing': ['firing error'],
  'grafana/resolved': ['resolved error'],
  'jira/issue_created': ['ignored', 'test-label', 'investigate TES-41'],
  'jira/issue_created_many_fields': ['ignored', 'Label1', 'investigate KT-22'],
  'jira/issue_label_added': ['ignored', 'sad', 'investigate TES-41'],
  'linear/issue_create': ['ignored', 'bug', 'investigate ENG-142'],
  'linear/issue_create_no_description': ['ignored'],
  'linear/issue_label_added': ['ignored', 'factory', 'investigate ENG-142'],
  'linear/issue_title_updated': ['ignored'],
  'pagerduty/incident_priority_updated': ['ignored'],
  'pagerduty/incident_resolved': ['resolved error'],
  'pagerduty/incident_triggered': ['firing error'],
  'sentry/event_alert': ['firing error at line 7'],
  'sentry/issue_created': ['firing error'],
};

const OWNERS = [
  { gitlab: 'gitlab-org/hello-world' },
  { gitlab: 'sample-group/test_ci_tmp' },
  { gitlab: 'sample-user/woodpecker' },
  { jira: 'TES' },
  { jira: 'KT' },
  { linear: 'ENG' },
  { linear: 'WEB' },
];

const config = configSchema.parse({
  projects: Object.fromEntries(OWNERS.map((owner, at) => [`p${at}`, { repo: 'unused', ...owner }])),
  alerts: [{ project: 'p0' }],
});

function describe(action: Action): string {
  if (action.kind === 'investigate') return `investigate ${action.ticket}`;
  if (action.kind === 'review') return `review ${action.number}`;
  if (action.kind === 'look') return 'look';
  const [frame] = parseFrames(action.alert.trace ?? '');
  return `${action.alert.status} ${action.alert.severity}${frame ? ` at line ${frame.line}` : ''}`;
}

function resultOf(name: string, text: string): string {
  const [source = ''] = name.split('/');
  const type = name === 'sentry/issue_created' ? 'issue' : undefined;
  const reading = WEBHOOK_SOURCES.get(source)?.read(
    JSON.parse(text),
    new Headers(signedHeaders(source, text, { type })),
  );
  if (reading?.outcome !== 'events') return String(reading?.outcome);
  const routes = reading.events.map((event) => route(event, { config, env: {} }));
  return routes.map((routed) => ('ignored' in routed ? routed.ignored : describe(routed.action))).join(', ');
}

/** Reads and routes each of the services' sample bodies. */
export function checkSamples(data: string): Row {
  const dir = join(data, 'webhooks');
  const files = readdirSync(dir, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.json'));
  const right = files.filter((file) => {
    const name = file.replace(/\.json$/, '');
    const text = readFileSync(join(dir, file), 'utf8');
    const [asSent, label, withOurLabel] = EXPECTED[name] ?? [];
    const relabelled = label && resultOf(name, text.replace(new RegExp(`\\b${label}\\b`, 'g'), NEEDS_WARROOM));
    const isRight = resultOf(name, text) === asSent && relabelled === withOurLabel;
    if (!isRight) console.error(`${name} gave "${resultOf(name, text)}", and with our label "${relabelled}".`);
    return isRight;
  });
  const met = files.length > 0 && right.length === files.length;
  return {
    measure: 'Sample webhook bodies read rightly',
    baseline: '',
    warroom: `${right.length} of ${files.length}`,
    target: 'all',
    met,
  };
}
