import { PHRASE_WORDS, type Query } from '../query.ts';
import type { Survey } from '../survey.ts';

/** What one signal holds against one file. */
export interface Clue {
  /** Above 0. Beside other files' under the same signal, higher is more suspect. */
  strength: number;
  /** Called only for the files that are shown. */
  why: () => string;
}

/** Clues by path. */
export type Clues = Map<string, Clue>;

export type Signal = (survey: Survey) => Clues | Promise<Clues>;

export function keepStrongest(clues: Clues, path: string, clue: Clue): void {
  if (clue.strength > (clues.get(path)?.strength ?? 0)) clues.set(path, clue);
}

const TITLE_WEIGHT = 3;
const PAIR_WEIGHT = 0.5;

/** What each term counts for in a text search. Phrases are left to the signal for quotations. */
export function termWeights({ terms }: Query): number[] {
  return terms.map(({ length, count, inTitle }) => {
    if (length === PHRASE_WORDS) return 0;
    return (length === 1 ? 1 : PAIR_WEIGHT) * (inTitle ? TITLE_WEIGHT : 1) * (count < 1 ? count : 1 + Math.log(count));
  });
}

/** The single words that added most to a score, or else the pairs, as a list to show. */
export function leadingTerms({ terms }: Query, shares: [term: number, share: number][]): string {
  const ranked = shares.toSorted((a, b) => b[1] - a[1]).flatMap(([term]) => terms[term] ?? []);
  const words = ranked.filter(({ length }) => length === 1);
  return (words.length > 0 ? words : ranked)
    .slice(0, 4)
    .map(({ text }) => text)
    .join(', ');
}
