import { diffArrays } from 'diff';

/** Replaces the items from `start` up to `end` with `items`. The items are lines, or the tokens of a line. */
export interface Splice {
  start: number;
  end: number;
  items: string[];
}

const EDIT_LIMIT = 3000;

/** Lines with their endings, so that joining them gives back every byte. */
export function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

export function splitTokens(line: string): string[] {
  return line.match(/[\w$\x80-\xff]+|\s+|./gs) ?? [];
}

/** The hunks, without context, that turn `from` into `to`. */
export function hunksBetween(from: string[], to: string[]): Splice[] {
  const parts = diffArrays(from, to, { maxEditLength: EDIT_LIMIT });
  if (!parts) return [{ start: 0, end: from.length, items: to }];
  const hunks: Splice[] = [];
  let at = 0;
  for (const { added, removed, value } of parts) {
    const start = at;
    if (!added) at += value.length;
    if (!added && !removed) continue;
    const open = hunks.at(-1)?.end === start ? hunks.pop() : undefined;
    hunks.push({ start: open?.start ?? start, end: at, items: [...(open?.items ?? []), ...(added ? value : [])] });
  }
  return hunks;
}

/** Insertions at one place keep their order. Of hunks that overlap, only the first is applied. */
export function applyHunks(items: string[], hunks: Splice[]): string[] {
  const pieces: string[][] = [];
  let at = 0;
  for (const hunk of hunks.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (hunk.start < at) continue;
    pieces.push(items.slice(at, hunk.start), hunk.items);
    at = hunk.end;
  }
  return [...pieces, items.slice(at)].flat();
}

/** Makes the change from `base` to `wanted` in `current`, token by token. Where both changed a token, `wanted` wins. */
export function mergeLine(base: string, current: string, wanted: string): string {
  const tokens = splitTokens(base);
  const ours = hunksBetween(tokens, splitTokens(wanted));
  const later = hunksBetween(tokens, splitTokens(current));
  const apart = later.filter((one) => ours.every((other) => one.end < other.start || other.end < one.start));
  return applyHunks(tokens, [...ours, ...apart]).join('');
}
