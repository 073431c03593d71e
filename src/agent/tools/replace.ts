import { isUtf8 } from 'node:buffer';
import { UsageError } from '../../domain/errors.ts';

export interface Replacement {
  bytes: Buffer;
  /** The line on which each replaced passage began. */
  lines: number[];
}

/** Replaces `before` with `after`, whatever the file's line ends. Every byte outside the match stays as it was. */
export function replaceText(file: Buffer, before: string, after: string, all: boolean): Replacement {
  if (!isUtf8(file) && /\P{ASCII}/u.test(before + after)) {
    throw new UsageError(
      'This file is not UTF-8, so only ASCII can be edited safely. Pick a passage that is all ASCII.',
    );
  }
  // Latin-1 maps each byte to one character and back.
  const content = file.toString('latin1');
  const starts = findAll(content, asBytes(before), all);
  const lines = starts.map(({ index }) => content.slice(0, index).split('\n').length);
  if (starts.length === 0) throw notFound(content, before);
  if (starts.length > 1 && !all) {
    throw new UsageError(
      `old_string occurs ${starts.length} times, on lines ${lines.slice(0, 20).join(', ')}. ` +
        'Add neighbouring lines to make it unique, or set replace_all.',
    );
  }
  let result = '';
  let done = 0;
  for (const { index, length } of starts) {
    result += content.slice(done, index) + asBytes(after).replace(/\r?\n/g, lineEndAt(content, index));
    done = index + length;
  }
  return { bytes: Buffer.from(result + content.slice(done), 'latin1'), lines };
}

function asBytes(text: string): string {
  return Buffer.from(text).toString('latin1');
}

/** Searches with every CRLF read as LF, and maps the matches back. Overlapping ones make a passage ambiguous. */
function findAll(content: string, passage: string, disjoint: boolean): { index: number; length: number }[] {
  const text = content.replaceAll('\r\n', '\n');
  const needle = passage.replaceAll('\r\n', '\n');
  const dropped = Array.from(content.matchAll(/\r\n/g), (match, count) => match.index - count);
  const original = (index: number): number => index + dropped.findLastIndex((at) => at < index) + 1;
  const found = [];
  const step = disjoint ? needle.length : 1;
  for (let at = text.indexOf(needle); at !== -1; at = text.indexOf(needle, at + step)) {
    if (found.length === 1000) throw new UsageError('old_string occurs over 1000 times. Give a longer passage.');
    found.push({ index: original(at), length: original(at + needle.length) - original(at) });
  }
  return found;
}

function lineEndAt(content: string, index: number): string {
  const next = content.indexOf('\n', index);
  return content[(next === -1 ? content.lastIndexOf('\n') : next) - 1] === '\r' ? '\r\n' : '\n';
}

function notFound(content: string, before: string): UsageError {
  const squeezed = (text: string): string => text.replace(/[ \t\r\n]+/g, '');
  let hint = 'Read the file again, and copy the passage exactly as it is now.';
  if (before.includes('[redacted]')) hint = '[redacted] stands for a secret: pick a passage that leaves it out.';
  else if (/^\d+\t/.test(before)) hint = 'Leave out the line number and tab that read_file puts before each line.';
  else if (squeezed(content).includes(squeezed(asBytes(before)))) {
    hint = 'It differs only in white space: copy the tabs, spaces and line breaks exactly as read_file shows them.';
  }
  return new UsageError(`old_string is not in the file, so nothing was changed. ${hint}`);
}
