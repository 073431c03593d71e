import { readFile, stat } from 'node:fs/promises';
import { z } from 'zod';
import { UsageError } from '../../domain/errors.ts';
import { MAX_FILE_BYTES } from '../../domain/limits.ts';
import { plural } from '../../domain/text.ts';
import type { Place } from '../../workspace/confine.ts';
import { PAGE_SIZE } from './paging.ts';

export const lineRange = {
  start_line: z.int().min(1).optional().describe('First line to show, counted from 1.'),
  end_line: z.int().min(1).optional().describe('Last line to show.'),
};

export type LineRange = z.output<z.ZodObject<typeof lineRange>>;

/** The bytes of a regular file. Anything else, such as a pipe that would never end, is refused. */
export async function readBytes({ absolute, relative }: Place): Promise<Buffer> {
  const stats = await stat(absolute).catch(() => null);
  if (!stats) throw new UsageError(`There is no file "${relative}". Find its path with list_files or search.`);
  if (!stats.isFile()) throw new UsageError(`"${relative || '.'}" is not a file. For a folder, use list_files.`);
  if (stats.size > MAX_FILE_BYTES) {
    throw new UsageError(`"${relative}" is too large to open (${stats.size} bytes). Use search to find lines in it.`);
  }
  return readFile(absolute);
}

export function asText(bytes: Buffer, path: string): string {
  if (bytes.subarray(0, 8000).includes(0)) {
    throw new UsageError(
      `"${path}" is binary (${bytes.length} bytes), so it has no lines. Read the code that uses it.`,
    );
  }
  return bytes.toString();
}

export function splitLines(text: string): string[] {
  return text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r?\n/);
}

/** The first and last line that `range` means in a file of `total` lines. */
export function clampRange({ start_line: start = 1, end_line: end }: LineRange, total: number): [number, number] {
  if (start > total) throw new UsageError(`The file has only ${plural(total, 'line')}. Give a smaller start_line.`);
  if (end !== undefined && end < start) throw new UsageError('end_line is before start_line. Swap them.');
  return [start, Math.min(end ?? total, total)];
}

/** As many numbered lines of the range as fit in one result, and how to get the rest. */
export function numbered(text: string, range: LineRange): string {
  const lines = splitLines(text);
  if (lines.length === 0) return '[The file is empty.]';
  const [start, end] = clampRange(range, lines.length);
  const shown: string[] = [];
  for (let number = start, size = 0; number <= end; number++) {
    const line = `${number}\t${lines[number - 1]}`;
    size += line.length + 1;
    if (size > PAGE_SIZE && shown.length > 0) break;
    shown.push(line);
  }
  const last = start + shown.length - 1;
  const more = last < end ? ` To read on, call again with start_line ${last + 1}.` : '';
  if (shown.length < lines.length) shown.push(`[Lines ${start}-${last} of ${lines.length}.${more}]`);
  return shown.join('\n');
}
