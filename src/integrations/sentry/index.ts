import { z } from 'zod';
import type { Alert } from '../../domain/delivery.ts';
import type { Vendor } from '../vendor.ts';
import { severityFrom } from '../webhook/severity.ts';
import { found, identifier, ignored, isHexSignature, optionalText, type Reading, readAs } from '../webhook/source.ts';
import { exception, printTrace, stacktrace } from './exception.ts';

/** Tags that say where the code ran. The others may describe a customer. */
const KEPT_TAGS = ['environment', 'release', 'transaction', 'logger', 'runtime', 'service', 'browser', 'os'];

const id = z.union([identifier, z.number().transform(String)]);
const problem = z.object({
  title: z.string(),
  culprit: optionalText,
  level: optionalText,
  web_url: optionalText,
  metadata: z.object({ filename: optionalText }).nullish(),
});

const issueEvent = z.object({
  action: z.string(),
  data: z.object({
    issue: problem.extend({
      id,
      firstSeen: optionalText,
      lastSeen: optionalText,
      permalink: optionalText,
      project: z.object({ slug: optionalText }).nullish(),
    }),
  }),
});

const alertEvent = z.object({
  data: z.object({
    event: problem.extend({
      event_id: identifier,
      issue_id: id.nullish(),
      issue_url: optionalText,
      url: optionalText,
      datetime: optionalText,
      release: optionalText.catch(''),
      platform: optionalText,
      tags: z.array(z.array(z.string().nullable()).nullable()).nullish(),
      exception,
      stacktrace,
    }),
  }),
});

const metricEvent = z.object({
  action: z.enum(['critical', 'warning', 'resolved']),
  data: z.object({
    description_title: z.string(),
    description_text: optionalText,
    web_url: optionalText,
    metric_alert: z.object({
      id,
      date_started: optionalText,
      alert_rule: z.object({ id }),
      projects: z.array(z.string()).default([]),
    }),
  }),
});

function alerted(alert: Omit<Alert, 'source'>): Reading {
  return found([{ kind: 'alert', alert: { source: 'sentry', ...alert } }]);
}

function describe({
  title,
  culprit,
  level,
  metadata,
}: z.infer<typeof problem>): Pick<Alert, 'title' | 'description' | 'severity'> {
  const where = [culprit, metadata?.filename].filter(Boolean).join(', ');
  return { title, description: where && `Raised in ${where}`, severity: severityFrom(level) };
}

function readIssue({ action, data: { issue } }: z.infer<typeof issueEvent>): Reading {
  if (!['created', 'unresolved', 'resolved'].includes(action)) return ignored('The issue neither began nor ended.');
  const episode = action === 'created' ? issue.firstSeen : issue.lastSeen;
  return alerted({
    ...describe(issue),
    fingerprint: issue.id,
    episode,
    firedAt: episode,
    status: action === 'resolved' ? 'resolved' : 'firing',
    labels: { project: issue.project?.slug ?? '' },
    trace: null,
    traceMayFollow: true,
    organisationWide: true,
    url: issue.web_url || issue.permalink || null,
  });
}

function readEvent({ data: { event } }: z.infer<typeof alertEvent>): Reading {
  // Older bodies name the issue and the project only in their URLs.
  const fingerprint = event.issue_id ?? /\/issues\/(\d+)/.exec(event.issue_url || event.web_url)?.[1];
  if (!fingerprint) return { outcome: 'malformed', reason: 'The event names no issue.' };
  const project = /\/projects\/[^/]+\/([^/]+)\//.exec(event.url)?.[1] ?? '';
  const tags = (event.tags ?? []).flatMap((tag) => (tag?.[1] && KEPT_TAGS.includes(tag[0] ?? '') ? [tag] : []));
  const chain =
    event.exception.length > 0 ? event.exception : [{ type: '', message: event.title, frames: event.stacktrace }];
  return alerted({
    ...describe(event),
    fingerprint,
    // An issue's first event has the time of its `firstSeen`, which makes the two one episode.
    episode: event.datetime || event.event_id,
    firedAt: event.datetime,
    status: 'firing',
    labels: { project, ...(event.release && { release: event.release }), ...Object.fromEntries(tags) },
    trace: printTrace(event.platform, chain),
    url: event.web_url || null,
  });
}

function readMetric({ action, data }: z.infer<typeof metricEvent>): Reading {
  return alerted({
    fingerprint: `metric-${data.metric_alert.alert_rule.id}`,
    episode: data.metric_alert.id,
    firedAt: data.metric_alert.date_started,
    status: action === 'resolved' ? 'resolved' : 'firing',
    title: data.description_title,
    description: data.description_text,
    severity: severityFrom(action),
    labels: { project: data.metric_alert.projects[0] ?? '' },
    trace: null,
    url: data.web_url || null,
  });
}

export const sentry: Vendor = {
  title: 'Sentry',
  webhook: {
    secret: 'SENTRY_WEBHOOK_SECRET',
    deliveryHeader: 'request-id',
    verify: ({ headers, body }, secret) => isHexSignature(headers.get('sentry-hook-signature'), secret, body),
    read(body, headers) {
      const resource = headers.get('sentry-hook-resource');
      if (resource === null) return { outcome: 'malformed', reason: 'The Sentry-Hook-Resource header is missing.' };
      if (resource === 'issue') return readAs(issueEvent, body, readIssue);
      if (resource === 'event_alert') return readAs(alertEvent, body, readEvent);
      if (resource === 'metric_alert') return readAs(metricEvent, body, readMetric);
      return ignored('warroom has no use for this type of event.');
    },
  },
};
