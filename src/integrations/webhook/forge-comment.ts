import { z } from 'zod';
import type { CommentPlace } from '../../domain/delivery.ts';
import { commandIn, identifier, type Origin, optionalText, type WebhookEvent } from './source.ts';

/** A comment, or a review's own text, as GitHub and Gitea send it. */
export const forgeComment = z.object({
  id: z.number().optional(),
  body: optionalText,
  user: z.object({ login: identifier }).nullish(),
});

/** `series` keeps apart the kinds of comment that are each numbered on their own. */
export function commandInForgeComment(
  origin: Origin,
  on: CommentPlace,
  { id, body, user }: z.infer<typeof forgeComment>,
  series = 'comment',
): WebhookEvent[] {
  if (!id || !user) return [];
  return commandIn(origin, on, { id: `${series}-${id}`, author: user.login, account: user.login, body });
}
