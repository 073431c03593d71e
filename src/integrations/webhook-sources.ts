import { alertmanager, grafana } from './alertmanager/webhook.ts';
import { github } from './github/webhook.ts';
import { gitlab } from './gitlab/webhook.ts';
import { jira } from './jira/webhook.ts';
import { linear } from './linear/webhook.ts';
import { pagerduty } from './pagerduty/webhook.ts';
import { sentry } from './sentry/webhook.ts';
import type { Source } from './webhook/source.ts';

/** By the last part of their path, `/webhooks/NAME`. */
export const SOURCES: ReadonlyMap<string, Source> = new Map(
  Object.entries({ github, gitlab, linear, jira, sentry, alertmanager, grafana, pagerduty }),
);
