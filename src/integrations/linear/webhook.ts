import { z } from 'zod';
import {
  commandIn,
  found,
  identifier,
  ignored,
  isHexSignature,
  labelsAdded,
  NO_COMMAND,
  optionalText,
  type Reading,
  readAs,
  type Source,
} from '../webhook/source.ts';

const MAX_AGE_MS = 60_000;

const stamped = z.object({ webhookTimestamp: z.number() });
const envelope = stamped.extend({ type: z.string(), action: z.string() });

const issueEvent = z.object({
  action: z.string(),
  // Linear leaves `labelIds` out of `updatedFrom` when the labels are untouched.
  updatedFrom: z.object({ labelIds: z.array(z.string()).nullish() }).nullish(),
  data: z.object({
    number: z.int().positive(),
    title: z.string(),
    description: optionalText,
    updatedAt: identifier,
    team: z.object({ key: identifier }),
    labels: z.array(z.object({ id: z.string(), name: z.string() })).default([]),
  }),
});

/** A comment on a project or a document has no issue, and one that an integration copied in has no user. */
const commentEvent = z.object({
  data: z.object({
    id: identifier,
    body: optionalText,
    user: z.object({ id: identifier, name: z.string() }).nullish(),
    issue: z.object({ identifier: identifier.regex(/^\w+-\d+$/).optional() }).nullish(),
  }),
});

function readComment({ data: { id, body, user, issue } }: z.infer<typeof commentEvent>): Reading {
  const ticket = issue?.identifier;
  if (!ticket || !user) return ignored(NO_COMMAND);
  const origin = { service: 'linear', name: ticket.replace(/-\d+$/, '') } as const;
  return found(commandIn(origin, { ticket }, { id, author: user.name, account: user.id, body }), NO_COMMAND);
}

function readIssue({ action, updatedFrom, data }: z.infer<typeof issueEvent>): Reading {
  const before = action === 'create' ? [] : updatedFrom?.labelIds;
  const added = before === undefined ? [] : data.labels.filter(({ id }) => !before?.includes(id));
  return labelsAdded(
    added.map(({ name }) => name),
    {
      origin: { service: 'linear', name: data.team.key },
      ticket: `${data.team.key}-${data.number}`,
      at: data.updatedAt,
      title: data.title,
      body: data.description,
    },
  );
}

export const webhook: Source = {
  secret: 'LINEAR_WEBHOOK_SECRET',
  deliveryHeader: 'linear-delivery',
  verify: ({ headers, body }, secret) => isHexSignature(headers.get('linear-signature'), secret, body),
  isStale(body) {
    const sentAt = stamped.safeParse(body).data?.webhookTimestamp;
    return sentAt !== undefined && Math.abs(Date.now() - sentAt) > MAX_AGE_MS;
  },
  read: (body) =>
    readAs(envelope, body, ({ type, action }) => {
      if (type === 'Comment' && action === 'create') return readAs(commentEvent, body, readComment);
      return type === 'Issue' && action !== 'remove'
        ? readAs(issueEvent, body, readIssue)
        : ignored('No issue was created or changed.');
    }),
};
