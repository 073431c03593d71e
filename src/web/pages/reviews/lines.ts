import type { TrackedFinding } from '../../../domain/review/finding.ts';
import { highlight } from '../../text/highlight.ts';
import type { ListedLine } from '../../text/listing.tsx';

const squeezed = (text: string): string => text.replace(/\s+/g, '');
const split = (text: string): string[] => (text ? text.split('\n') : []);

/** A finding's lines among their neighbours, and its suggested change. */
export function linesOf({ quote, replacement, path, line, endLine, excerpt }: TrackedFinding): ListedLine[] {
  const listed = (texts: string[], kind: ListedLine['kind'], first: number | null): ListedLine[] =>
    highlight(texts, path).map((content, at) => ({ kind, content, numbers: [first === null ? null : first + at] }));
  const kind = replacement === null ? 'marked' : 'removed';
  const suggested = listed(split(replacement ?? ''), 'added', line);
  if (!excerpt) return [...listed(split(quote), kind, line), ...suggested];

  const all = listed(excerpt.lines, 'context', excerpt.firstLine);
  const [start, end] = [line - excerpt.firstLine, endLine - excerpt.firstLine + 1];
  // A quote that is not in the file is of lines that the change removed.
  const stands = squeezed(excerpt.lines.slice(start, end).join('')).includes(squeezed(quote).slice(0, 200));
  if (!stands && replacement === null) {
    return [...all.slice(0, start), ...listed(split(quote), 'removed', null), ...all.slice(start)];
  }
  const own = all.slice(start, end).map((one): ListedLine => ({ ...one, kind }));
  return [...all.slice(0, start), ...own, ...suggested, ...all.slice(end)];
}
