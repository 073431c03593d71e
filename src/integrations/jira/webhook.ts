import { z } from 'zod';
import { isRecord } from '../../text/is-record.ts';
import {
  identifier,
  ignored,
  isHexSignature,
  labelsAdded,
  optionalText,
  type Reading,
  readAs,
  type Source,
} from '../webhook/source.ts';

const CREATED = 'jira:issue_created';
const UPDATED = 'jira:issue_updated';

// Read by hand: an item without a `toString` of its own would show a schema the one that every object inherits.
const change = z.custom<Record<string, unknown>>(isRecord, 'expected an object');

const issueEvent = z.object({
  webhookEvent: z.string(),
  timestamp: z.number(),
  changelog: z.object({ items: z.array(change) }).nullish(),
  issue: z.object({
    key: identifier.regex(/^\w+-\d+$/),
    fields: z.object({
      summary: z.string(),
      description: z.unknown().optional(),
      updated: optionalText,
      labels: z.array(z.string()).nullish(),
    }),
  }),
});

function words(text: unknown): string[] {
  return typeof text === 'string' ? text.split(' ') : [];
}

function readIssue({
  webhookEvent,
  timestamp,
  changelog,
  issue: { key, fields },
}: z.infer<typeof issueEvent>): Reading {
  const labels = changelog?.items.find(({ field }) => field === 'labels');
  const changed = words(labels?.toString).filter((name) => !words(labels?.fromString).includes(name));
  return labelsAdded(webhookEvent === CREATED ? (fields.labels ?? []) : changed, {
    origin: { service: 'jira', name: key.replace(/-\d+$/, '') },
    ticket: key,
    at: fields.updated || String(timestamp),
    title: fields.summary,
    body: typeof fields.description === 'string' ? fields.description : '',
  });
}

export const webhook: Source = {
  secret: 'JIRA_WEBHOOK_SECRET',
  deliveryHeader: 'x-atlassian-webhook-identifier',
  verify: ({ headers, body }, secret) => isHexSignature(headers.get('x-hub-signature'), secret, body, 'sha256='),
  read: (body) =>
    readAs(z.object({ webhookEvent: z.string() }), body, ({ webhookEvent }) =>
      [CREATED, UPDATED].includes(webhookEvent)
        ? readAs(issueEvent, body, readIssue)
        : ignored('No issue was created or changed.'),
    ),
};
