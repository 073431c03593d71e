import { truncate } from '../../domain/text.ts';
import { defuseMarkdown, findMarked, marked } from './markers.ts';
import type { HostedPull, OwnComment, ReviewHost } from './review-host.ts';

/** GitHub refuses more than 65,536 characters; the rest is room for the marker and the note. */
const BODY_LIMIT = 65_000;
const CUT_NOTE = '\n\n*Cut short here: the full report is in warroom.*';

/** Defusing makes text longer by an amount that only doing it tells. */
function fitted(markdown: string, limit = BODY_LIMIT): string {
  const body = defuseMarkdown(truncate(markdown, limit));
  if (body.length > BODY_LIMIT) return fitted(markdown, Math.floor(limit * 0.9));
  return markdown.length > limit ? body + CUT_NOTE : body;
}

/**
 * Makes the conversation hold one comment of ours for `key`, saying `markdown`, and returns its URL.
 * `known` saves listing our comments again.
 */
export async function ensureComment(
  host: ReviewHost,
  pull: HostedPull,
  key: string,
  markdown: string,
  known?: OwnComment[],
): Promise<string> {
  const body = marked(fitted(markdown), key);
  const existing = findMarked(known ?? (await host.ownComments(pull)), 'conversation', key);
  return existing?.body.trim() === body.trim() ? existing.url : host.writeComment(pull, body, existing?.id);
}
