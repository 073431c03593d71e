import type { Hits, Term } from './query.ts';

/** How often each term, by its index, stands in a text of `length` words. */
export interface Counts {
  counts: Map<number, number>;
  length: number;
}

// BM25's k1 and b, at their usual values.
const SATURATION = 1.2;
const LENGTH_PENALTY = 0.75;

export function countHits({ terms, length }: Pick<Hits, 'terms' | 'length'>): Counts {
  const counts = new Map<number, number>();
  for (const term of terms) counts.set(term, (counts.get(term) ?? 0) + 1);
  return { counts, length };
}

/** Okapi BM25 over one collection of texts. */
export class Bm25 {
  readonly meanLength: number;
  private readonly spread: Uint32Array;
  private readonly rarity: Float64Array;

  constructor(terms: Term[], texts: Counts[]) {
    this.spread = new Uint32Array(terms.length);
    for (const { counts } of texts) for (const term of counts.keys()) this.spread[term] = this.textsWith(term) + 1;
    this.rarity = Float64Array.from(this.spread, (spread) =>
      Math.log(1 + (texts.length - spread + 0.5) / (spread + 0.5)),
    );
    this.meanLength = texts.reduce((sum, { length }) => sum + length, 0) / texts.length || 1;
  }

  textsWith(term: number): number {
    return this.spread[term] ?? 0;
  }

  /** `weights` are the terms', by index. */
  score({ counts, length }: Counts, weights: number[]): number {
    let score = 0;
    for (const [term, count] of counts) score += (weights[term] ?? 0) * this.worth(term, count, length);
    return score;
  }

  /** What each term adds to the score. */
  shares({ counts, length }: Counts, weights: number[]): [term: number, share: number][] {
    return Array.from(counts, ([term, count]) => [term, (weights[term] ?? 0) * this.worth(term, count, length)]);
  }

  private worth(term: number, count: number, length: number): number {
    const damping = SATURATION * (1 - LENGTH_PENALTY + (LENGTH_PENALTY * length) / this.meanLength);
    return ((this.rarity[term] ?? 0) * count) / (count + damping);
  }
}
