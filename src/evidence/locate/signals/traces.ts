import { truncate } from '../../../domain/text.ts';
import type { Survey } from '../survey.ts';
import { type Clues, keepStrongest } from './signal.ts';

/** Frames in the repository; the nearer to the failure, the stronger. Frames of libraries and tests do not add distance. */
export async function traceSignal({ report, files, paths, pace }: Survey): Promise<Clues> {
  const source = new Set(files.filter(({ kind }) => kind === 'source').map(({ path }) => path));
  const clues: Clues = new Map();
  let nearer = new Set<string>();
  for (const { file, line, symbol, depth } of report.frames) {
    if (depth === 0) nearer = new Set();
    const matches = paths.match(file);
    const why = (): string => `in the stack trace at line ${line}${symbol ? `, in ${truncate(symbol, 60)}` : ''}`;
    for (const { path, likelihood } of matches) {
      keepStrongest(clues, path, { strength: likelihood / Math.sqrt(1 + nearer.size), why });
    }
    if (matches.some(({ path }) => source.has(path))) nearer.add(file);
    await pace();
  }
  return clues;
}
