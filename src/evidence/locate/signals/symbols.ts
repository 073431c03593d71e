import type { Survey } from '../survey.ts';
import { type Clues, keepStrongest } from './signal.ts';

/** Definitions of the names in the report. A name counts for more in the title, as code, and the fewer files define it. */
export function symbolSignal({ mentions, files }: Survey): Clues {
  const definers = new Map<string, number>();
  for (const { defines, kind } of files) {
    if (kind === 'source') for (const name of defines) definers.set(name, (definers.get(name) ?? 0) + 1);
  }
  const worth = (name: string): number => {
    const { inTitle, asCode, weight = 1 } = mentions.get(name) ?? {};
    return (weight * (inTitle ? 3 : 1) * (asCode ? 1 : 0.2)) / (definers.get(name) ?? 1);
  };
  const clues: Clues = new Map();
  for (const { path, defines } of files) {
    const names = defines.filter((name) => mentions.has(name)).toSorted((a, b) => worth(b) - worth(a));
    const total = names.reduce((sum, name, at) => sum + worth(name) / (at + 1), 0);
    keepStrongest(clues, path, { strength: total / (total + 2), why: () => `defines ${names.slice(0, 3).join(', ')}` });
  }
  return clues;
}
