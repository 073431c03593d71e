import { PRIORS } from '../file-kinds.ts';
import type { Survey } from '../survey.ts';
import { type Clues, keepStrongest } from './signal.ts';

/** Frames in the repository; the nearer to the failure, the stronger. Frames of libraries and tests do not add distance. */
export function traceSignal({ report, files, paths }: Survey): Clues {
  const source = new Set(files.filter(({ kind }) => PRIORS[kind] === 1).map(({ path }) => path));
  const clues: Clues = new Map();
  let nearer = new Set<string>();
  for (const { file, line, symbol, depth } of report.frames) {
    if (depth === 0) nearer = new Set();
    const matches = paths.match(file);
    const why = (): string => `in the stack trace at line ${line}${symbol ? `, in ${symbol}` : ''}`;
    const strength = 1 / Math.sqrt(1 + nearer.size) / matches.length;
    for (const path of matches) keepStrongest(clues, path, { strength, why });
    if (matches.some((path) => source.has(path))) nearer.add(file);
  }
  return clues;
}
