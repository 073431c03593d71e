import type { AlertSource } from '../domain/delivery.ts';
import type { ForgeKind, OutsideTrackerKind } from '../domain/project-tracking.ts';
import { alertmanager } from './alertmanager/index.ts';
import { gitea } from './gitea/index.ts';
import { github } from './github/index.ts';
import { gitlab } from './gitlab/index.ts';
import { grafana } from './grafana/index.ts';
import { jira } from './jira/index.ts';
import { linear } from './linear/index.ts';
import { pagerduty } from './pagerduty/index.ts';
import { sentry } from './sentry/index.ts';
import type { ForgeVendor, TrackerVendor, Vendor } from './vendor.ts';

type Vendors = Record<ForgeKind, ForgeVendor> & Record<OutsideTrackerKind, TrackerVendor> & Record<AlertSource, Vendor>;

/** By the name that the config uses. The compiler holds this list to the config's keys. */
export const VENDORS: Vendors = { github, gitlab, gitea, linear, jira, sentry, alertmanager, grafana, pagerduty };

/** By the last part of their path, `/webhooks/NAME`. */
export const WEBHOOK_SOURCES = new Map(Object.entries(VENDORS).map(([name, { webhook }]) => [name, webhook]));
