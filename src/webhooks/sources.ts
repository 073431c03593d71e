import type { Source } from './source.ts';
import { alertmanager, grafana } from './sources/alertmanager.ts';
import { github } from './sources/github.ts';
import { gitlab } from './sources/gitlab.ts';
import { jira } from './sources/jira.ts';
import { linear } from './sources/linear.ts';
import { pagerduty } from './sources/pagerduty.ts';
import { sentry } from './sources/sentry.ts';

/** By the last part of their path, `/webhooks/NAME`. */
export const SOURCES: ReadonlyMap<string, Source> = new Map(
  Object.entries({ github, gitlab, linear, jira, sentry, alertmanager, grafana, pagerduty }),
);
