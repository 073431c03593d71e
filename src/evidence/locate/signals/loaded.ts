import type { Survey } from '../survey.ts';
import { type Clues, keepStrongest } from './signal.ts';

/** The files that the reproduction read. The more of the source it left alone, the more that says. */
export function loadedSignal({ run, files }: Survey): Clues {
  const loaded = new Set(run?.loaded);
  const sources = files.filter(({ kind }) => kind === 'source');
  const read = sources.filter(({ path }) => loaded.has(path));
  const why = (): string => `the reproduction reads it (it reads ${read.length} of ${sources.length} source files)`;
  const clues: Clues = new Map();
  for (const { path } of read) keepStrongest(clues, path, { strength: 1 - read.length / sources.length, why });
  return clues;
}
