import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import { z } from 'zod';
import type { VariableName } from '../../config/variables.ts';
import type { Build } from '../../domain/build.ts';
import type { Alert, CommentPlace, NewComment } from '../../domain/delivery.ts';
import type { OutsideTrackerKind } from '../../domain/project-tracking.ts';
import { refusalOf } from '../../domain/refusal.ts';
import { dismissalReason } from '../../domain/review/dismissal.ts';
import { BRIDGED, NEEDS_WARROOM } from '../../domain/ticket.ts';
import { parseCommentCommand } from '../../text/comment-command.ts';

/** Whose event it is: a repository, a Linear team or a Jira project. */
export interface Origin {
  service: OutsideTrackerKind;
  name: string;
}

export interface Labelled {
  kind: 'labelled';
  origin: Origin;
  ticket: string;
  /** When it happened, by the sender's clock: the same in every redelivery. */
  at: string;
  title: string;
  body: string;
}

export type WebhookEvent =
  | Labelled
  | { kind: 'alert'; alert: Alert }
  | { kind: 'build'; origin: Origin; branch: string; build: Build; at: string }
  | { kind: 'ticket-comment'; origin: Origin; ticket: string; id: string }
  | { kind: 'branch-activity'; origin: Origin; branch: string }
  | { kind: 'command'; origin: Origin; on: CommentPlace; comment: NewComment }
  | { kind: 'dismissing-reply'; origin: Origin; number: number }
  | { kind: 'reviewable'; origin: Origin; number: number; head: string; at: string; authorTrusted: boolean };

export type Reading =
  { outcome: 'events'; events: WebhookEvent[] } | { outcome: 'ignored' | 'malformed'; reason: string };

export interface SignedRequest {
  headers: Headers;
  body: Buffer;
}

/** How one service signs its webhooks, and what they say. */
export interface Source {
  secret: VariableName;
  /** The header that holds the sender's id for a delivery, if it has one. */
  deliveryHeader?: string;
  verify(request: SignedRequest, secret: string): boolean;
  /** For a service that signs the time of sending inside the body. */
  isStale?(body: unknown): boolean;
  /** Never throws. */
  read(body: unknown, headers: Headers): Reading;
}

/** Text that a sender may leave out or set to null. */
export const optionalText = z
  .string()
  .nullish()
  .transform((text) => text ?? '');

export const identifier = z.string().trim().min(1).max(500);
export const commitId = z.string().regex(/^[0-9a-f]{40,64}$/);

export function ignored(reason: string): Reading {
  return { outcome: 'ignored', reason };
}

export function found(events: WebhookEvent[], reasonIfNone = 'It holds no event.'): Reading {
  return events.length > 0 ? { outcome: 'events', events } : ignored(reasonIfNone);
}

/** Hands `body` to `read` if it has the shape of `schema`. */
export function readAs<T>(schema: z.ZodType<T>, body: unknown, read: (body: T) => Reading): Reading {
  const parsed = schema.safeParse(body);
  if (parsed.success) return read(parsed.data);
  const { message } = refusalOf(parsed.error, body, { whole: 'The body', prefix: "body's " });
  return { outcome: 'malformed', reason: `This is not as the service sends it. ${message}` };
}

/** The rule that all trackers share. `added` are the labels that one change put on the ticket. */
export function labelsAdded(added: string[], event: Omit<Labelled, 'kind'>): Reading {
  const names = added.map((name) => name.toLowerCase());
  if (!names.includes(NEEDS_WARROOM)) return ignored(`The label ${NEEDS_WARROOM} was not added.`);
  if (names.includes(BRIDGED)) return ignored("This is warroom's own claim of the ticket.");
  return found([{ kind: 'labelled', ...event }]);
}

/** An event for each of `branches` that is one of warroom's. */
export function activityOn(origin: Origin, branches: (string | null | undefined)[]): WebhookEvent[] {
  return [...new Set(branches)].flatMap((branch) =>
    branch?.startsWith('warroom/') ? [{ kind: 'branch-activity', origin, branch }] : [],
  );
}

/** An event if a comment on a pull request asks to dismiss a finding. */
export function dismissingReply(origin: Origin, number: number | null | undefined, body: string): WebhookEvent[] {
  return number && dismissalReason(body) !== null ? [{ kind: 'dismissing-reply', origin, number }] : [];
}

/** A new comment may speak to warroom, and on a ticket it may be an answer. A dismissal has an event of its own. */
export function commandIn(origin: Origin, on: CommentPlace, comment: NewComment & { body: string }): WebhookEvent[] {
  const command = parseCommentCommand(comment.body);
  const isCommand = command && !(command.name === 'dismiss' && 'pull' in on);
  const events: WebhookEvent[] = isCommand ? [{ kind: 'command', origin, on, comment }] : [];
  return 'ticket' in on ? [...events, { kind: 'ticket-comment', origin, ticket: on.ticket, id: comment.id }] : events;
}

export const NO_COMMAND = 'It is no new comment with a command, and dismisses no finding.';
export const NOT_OUR_BRANCH =
  'It is not about a warroom/ branch, is no finished build of the default branch, and brings nothing to review.';

function sha256(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

/** Compares in constant time. Hashing first hides the secret's length too. */
export function sameSecret(given: string | null | undefined, expected: string): boolean {
  return typeof given === 'string' && timingSafeEqual(sha256(given), sha256(expected));
}

export function hmac(key: string | Buffer, ...parts: (string | Buffer)[]): Buffer {
  return parts.reduce((mac, part) => mac.update(part), createHmac('sha256', key)).digest();
}

/** Whether `given` is `prefix` and the hex HMAC-SHA256 of `body`. */
export function isHexSignature(given: string | null, secret: string, body: Buffer, prefix = ''): boolean {
  return sameSecret(given?.trim().toLowerCase(), prefix + hmac(secret, body).toString('hex'));
}

/** The bearer token, or the password of basic authentication. */
export function credentialIn(headers: Headers): string | null {
  const [, scheme = '', value = ''] = /^(\w+) +(.+)$/.exec(headers.get('authorization') ?? '') ?? [];
  if (scheme.toLowerCase() === 'bearer') return value;
  if (scheme.toLowerCase() !== 'basic') return null;
  const pair = Buffer.from(value, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}
