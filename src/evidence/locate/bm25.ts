import type { Hits, Term } from './query.ts';

/** How often each term, by its index, stands in a text of `length` words. */
export interface Counts {
  counts: Map<number, number>;
  length: number;
}

export interface Relevance {
  score: number;
  /** What each term added to the score. */
  shares: [term: number, share: number][];
}

const SATURATION = 1.2;

export function countHits({ terms, length }: Pick<Hits, 'terms' | 'length'>): Counts {
  const counts = new Map<number, number>();
  for (const term of terms) counts.set(term, (counts.get(term) ?? 0) + 1);
  return { counts, length };
}

/** Okapi BM25 over one collection of texts. */
export class Bm25 {
  private readonly spread: Uint32Array;
  private readonly size: number;
  private readonly meanLength: number;

  constructor(terms: Term[], texts: Counts[]) {
    this.spread = new Uint32Array(terms.length);
    for (const { counts } of texts) for (const term of counts.keys()) this.spread[term] = this.textsWith(term) + 1;
    this.size = texts.length;
    this.meanLength = texts.reduce((sum, { length }) => sum + length, 0) / texts.length || 1;
  }

  textsWith(term: number): number {
    return this.spread[term] ?? 0;
  }

  rarity(term: number): number {
    return Math.log(1 + (this.size - this.textsWith(term) + 0.5) / (this.textsWith(term) + 0.5));
  }

  /** `weights` are the terms'. `lengthPenalty` is BM25's b: 0 ignores a text's length, 1 divides by it. */
  score({ counts, length }: Counts, weights: number[], lengthPenalty: number): Relevance {
    const damping = SATURATION * (1 - lengthPenalty + (lengthPenalty * length) / this.meanLength);
    const shares: Relevance['shares'] = [];
    let score = 0;
    for (const [term, count] of counts) {
      const share = ((weights[term] ?? 0) * this.rarity(term) * count) / (count + damping);
      if (share > 0) shares.push([term, share]);
      score += share;
    }
    return { score, shares };
  }
}
