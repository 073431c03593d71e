import { z } from 'zod';
import { isRecord } from '../../text/is-record.ts';
import {
  found,
  identifier,
  ignored,
  isHexSignature,
  labelsAdded,
  type Origin,
  optionalText,
  type Reading,
  readAs,
  type Source,
} from '../webhook/source.ts';

const CREATED = 'jira:issue_created';
const UPDATED = 'jira:issue_updated';
/** In wiki markup, a mention shows only an account's id. */
const MAY_ADDRESS_WARROOM = /[/@]warroom|^\[~/im;

const issueKey = identifier.regex(/^\w+-\d+$/);

// Read by hand: an item without a `toString` of its own would show a schema the one that every object inherits.
const change = z.custom<Record<string, unknown>>(isRecord, 'expected an object');

const issueEvent = z.object({
  webhookEvent: z.string(),
  timestamp: z.number(),
  changelog: z.object({ items: z.array(change) }).nullish(),
  issue: z.object({
    key: issueKey,
    fields: z.object({
      summary: z.string(),
      description: z.unknown().optional(),
      updated: optionalText,
      labels: z.array(z.string()).nullish(),
    }),
  }),
});

const commentEvent = z.object({
  issue: z.object({ key: issueKey }),
  comment: z.object({
    id: identifier,
    // Rich text is only searched here, for which its JSON serves.
    body: z.unknown().transform((body) => (typeof body === 'string' ? body : JSON.stringify(body ?? ''))),
    author: z.object({ accountId: identifier, displayName: z.string() }).nullish(),
  }),
});

function originOf(key: string): Origin {
  return { service: 'jira', name: key.replace(/-\d+$/, '') };
}

/** The webhook has the comment in wiki markup. The API tells its quotations, code and mentions apart reliably. */
function readComment({ issue: { key }, comment: { id, body, author } }: z.infer<typeof commentEvent>): Reading {
  const news = { kind: 'ticket-comment', origin: originOf(key), ticket: key, id } as const;
  if (!author || !MAY_ADDRESS_WARROOM.test(body)) return found([news]);
  const comment = { id, author: author.displayName, account: author.accountId, body: null };
  return found([{ kind: 'command', origin: originOf(key), on: { ticket: key }, comment }, news]);
}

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
    origin: originOf(key),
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
    readAs(z.object({ webhookEvent: z.string() }), body, ({ webhookEvent }) => {
      if (webhookEvent === 'comment_created') return readAs(commentEvent, body, readComment);
      return [CREATED, UPDATED].includes(webhookEvent)
        ? readAs(issueEvent, body, readIssue)
        : ignored('No issue was created or changed.');
    }),
};
