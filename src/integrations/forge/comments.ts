import { truncate } from '../../domain/text.ts';
import { fence, outsideSpans } from '../../render/markdown.ts';
import { defuseQuickActions, defuseReferences } from '../../render/references.ts';
import { contentOf, splitFences } from '../../text/fences.ts';
import type { Forge, OwnComment, PullRequest } from './forge.ts';

/** GitHub refuses more than 65,536 characters; the rest is room for the marker and the note. */
const BODY_LIMIT = 65_000;
const CUT_NOTE = '\n\n*Cut short here: the full report is in warroom.*';

export function markerComment(key: string): string {
  return `<!-- warroom:${encodeURIComponent(key).replaceAll('--', '%2D%2D')} -->`;
}

/** `text` with a hidden last line by which we know it again. */
export function marked(text: string, key: string): string {
  return `${text.trimEnd()}\n\n${markerComment(key)}`;
}

/** Only the last marker counts, since the text above it may quote another. Ask this only of warroom's own texts. */
export function hasMarker(text: string, key: string): boolean {
  return text.startsWith(markerComment(key), text.lastIndexOf('<!-- warroom:'));
}

/** The key of the marker that ends `text`, as it is written there. */
export function finalMarker(text: string): string | null {
  return /<!-- warroom:(\S+) -->$/.exec(text.trimEnd())?.[1] ?? null;
}

export function findMarked(comments: OwnComment[], kind: OwnComment['kind'], key: string): OwnComment | undefined {
  return comments.find((comment) => comment.kind === kind && hasMarker(comment.body, key));
}

function defuseLine(line: string): string {
  return defuseQuickActions(outsideSpans(line, defuseReferences));
}

/** Finished Markdown with its layout kept and its fences closed, but with no mention, reference or quick action. */
function defuseMarkdown(markdown: string): string {
  return splitFences(markdown.replace(/\r\n?/g, '\n'))
    .map((block) =>
      block.kind === 'fence' ? fence(contentOf(block), /^\w*/.exec(block.info)?.[0]) : defuseLine(block.text),
    )
    .join('\n');
}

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
  forge: Forge,
  pull: PullRequest,
  key: string,
  markdown: string,
  known?: OwnComment[],
): Promise<string> {
  const body = marked(fitted(markdown), key);
  const existing = findMarked(known ?? (await forge.ownComments(pull)), 'conversation', key);
  return existing?.body.trim() === body.trim() ? existing.url : forge.writeComment(pull, body, existing?.id);
}
