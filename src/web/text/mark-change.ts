import { raw } from 'hono/html';
import type { HtmlEscapedString } from 'hono/utils/html';

/** A tag, a word, or else one character, which may be written as an entity. */
const PIECE = /<[^>]+>|&[#\w]+;|\w+|./gsu;
/** If less than this share of a line stays, marking the rest would only be noise. */
const LEAST_KEPT = 0.5;

const isText = (piece: string): boolean => !piece.startsWith('<');

function sharedStart(one: string[], other: string[]): number {
  const at = one.findIndex((piece, index) => piece !== other[index]);
  return at < 0 ? one.length : at;
}

/** Marks a highlighted line where it differs from its counterpart, so that `>` turning into `>=` catches the eye. */
export function markChange(line: HtmlEscapedString, counterpart: HtmlEscapedString): HtmlEscapedString {
  const piecesOf = (html: HtmlEscapedString): string[] => String(html).match(PIECE) ?? [];
  const [own, other] = [piecesOf(line).filter(isText), piecesOf(counterpart).filter(isText)];
  const start = sharedStart(own, other);
  const tail = sharedStart(own.slice(start).reverse(), other.slice(start).reverse());
  if (start + tail < LEAST_KEPT * Math.max(own.length, other.length)) return line;
  let at = -1;
  const marked = piecesOf(line).map((piece) => {
    if (!isText(piece)) return piece;
    at++;
    return at >= start && at < own.length - tail ? `<mark>${piece}</mark>` : piece;
  });
  return raw(marked.join('').replaceAll('</mark><mark>', ''));
}
