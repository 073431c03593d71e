import { posix } from 'node:path';
import { findQuote } from '../domain/citations.ts';
import { type Finding, MAX_QUOTE_LINES } from '../domain/review/finding.ts';
import { isEnvPath } from '../workspace/confine.ts';
import { editsOf, type FileDiff } from '../workspace/git/parse-diff.ts';

/** The code under review: its diff, and any file's text after the change. */
export interface Source {
  files: FileDiff[];
  read(path: string): Promise<string | null>;
  redact(text: string): string;
}

export type Placed<F> = { ok: true; finding: F } | { ok: false; reason: string };

type Place = Pick<Finding, 'line' | 'endLine' | 'quote'>;

const REMOVED_LINE = /^\t?-.*\n?/gm;
const GUTTER = /^(?:\d*\t)?[+-]|^\d+\t/gm;
const squeeze = (text: string): string => text.replace(/\s+/g, '');

/** The whole lines of `text` that `quote` covers. It may have been copied from the diff with its numbers and signs. */
function spanOf(text: string, quote: string, near: number): Place | null {
  for (const spelling of [quote, quote.replace(GUTTER, ''), quote.replace(REMOVED_LINE, '').replace(GUTTER, '')]) {
    const line = findQuote(text, spelling, near);
    if (line === null) continue;
    const lines = text.split(/\r?\n/).slice(line - 1);
    let count = 1;
    while (findQuote(lines.slice(0, count).join('\n'), spelling) === null) count++;
    return { line, endLine: line + count - 1, quote: lines.slice(0, Math.min(count, MAX_QUOTE_LINES)).join('\n') };
  }
  return null;
}

/** A fault may be that something is gone. It then lies where the removed lines used to be. */
function removalOf({ files, redact }: Source, { path, quote, line }: Finding, lastLine: number): Place | null {
  const found = files
    .filter((file) => file.path === path)
    .flatMap(editsOf)
    .flatMap((edit) => {
      const span = spanOf(redact(edit.removed.map(({ text }) => text).join('\n')), quote, 1);
      const at = Math.max(1, Math.min(edit.line, lastLine));
      return span ? [{ line: at, endLine: at, quote: span.quote }] : [];
    });
  return found.sort((a, b) => Math.abs(a.line - line) - Math.abs(b.line - line))[0] ?? null;
}

/** Finds a finding's quote in the code, and corrects its lines and its quote to what is really there. */
export async function place<F extends Finding>(source: Source, claimed: F): Promise<Placed<F>> {
  const path = posix.normalize(claimed.path);
  const text = isEnvPath(path) ? null : await source.read(path);
  const deleted = source.files.some((file) => file.path === path && file.status === 'deleted' && !isEnvPath(path));
  if (text === null && !deleted) return { ok: false, reason: `There is no file ${path} to read.` };
  const lines = (text ?? '').replace(/\n$/, '').split(/\r?\n/);
  const quote = claimed.quote.trim() === '' ? (lines[claimed.line - 1] ?? '') : claimed.quote;
  const finding = { ...claimed, path, quote };
  if (quote.trim() === '') return { ok: false, reason: `${path} has no code at line ${claimed.line}.` };

  const standing = spanOf(text ?? '', quote, claimed.line);
  const removed = removalOf(source, finding, lines.length);
  const distance = ({ line }: Place): number => Math.abs(line - claimed.line);
  // A check that was removed here may well still stand in another function.
  if (
    removed &&
    (!standing || (distance(removed) < distance(standing) && !isOnChange(source.files, { path, ...standing })))
  ) {
    return { ok: true, finding: { ...finding, ...removed, replacement: null } };
  }
  if (!standing) return { ok: false, reason: `Its quote is not in ${path}.` };
  // A replacement takes the place of whole lines, so one for part of a line would destroy the rest.
  const whole = [quote, quote.replace(GUTTER, '')].some((spelling) => squeeze(spelling) === squeeze(standing.quote));
  return { ok: true, finding: { ...finding, ...standing, replacement: whole ? finding.replacement : null } };
}

/** Whether the change added one of these lines, or removed lines right beside them. */
export function isOnChange(
  files: FileDiff[],
  { path, line, endLine }: Pick<Finding, 'path' | 'line' | 'endLine'>,
): boolean {
  return files
    .filter((file) => file.path === path)
    .some(
      (file) =>
        file.status === 'deleted' ||
        editsOf(file).some(({ line: first, added }) =>
          added.length > 0 ? line < first + added.length && endLine >= first : line <= first && endLine >= first - 1,
        ),
    );
}
