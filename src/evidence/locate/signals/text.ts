import { Bm25, countHits, type Relevance } from '../bm25.ts';
import type { Hits } from '../query.ts';
import type { Survey } from '../survey.ts';
import { wordsOf } from '../words.ts';
import { type Clues, keepStrongest, leadingTerms, termWeights } from './signal.ts';

const PASSAGE_WORDS = 200;

/** The report's words anywhere in the file. */
export async function textSignal({ query, files, index, pace }: Survey): Promise<Clues> {
  const weights = termWeights(query);
  const clues: Clues = new Map();
  for (const file of files) {
    const relevance = (): Relevance => index.score(file, weights, 0.75);
    keepStrongest(clues, file.path, {
      strength: relevance().score,
      why: () => `uses the report's words: ${leadingTerms(query, relevance())}`,
    });
    await pace();
  }
  return clues;
}

/** The terms in each stretch of `PASSAGE_WORDS`. Stretches overlap by half, so no cluster of terms is cut in two. */
function* passagesOf({ terms, positions, length }: Hits): Generator<Uint16Array> {
  let [from, to] = [0, 0];
  for (let start = 0; start < length; start += PASSAGE_WORDS / 2) {
    while ((positions[from] ?? Number.POSITIVE_INFINITY) <= start) from++;
    while ((positions[to] ?? Number.POSITIVE_INFINITY) <= start + PASSAGE_WORDS) to++;
    if (to > from) yield terms.subarray(from, to);
  }
}

/** The report's words close together, which finds the one relevant function in a long file. */
export async function passageSignal({ query, files, index, pace }: Survey): Promise<Clues> {
  const weights = termWeights(query);
  const clues: Clues = new Map();
  for (const { path, hits } of files) {
    for (const terms of passagesOf(hits)) {
      const relevance = (): Relevance => index.score(countHits({ terms, length: PASSAGE_WORDS }), weights, 0);
      keepStrongest(clues, path, {
        strength: relevance().score,
        why: () => `has these close together: ${leadingTerms(query, relevance())}`,
      });
    }
    await pace();
  }
  return clues;
}

/** The report's words in the names of the file and its folders. */
export function pathSignal({ query, files }: Survey): Clues {
  const weights = termWeights(query);
  const names = files.map(({ path }) => ({ path, ...countHits(query.find(wordsOf(path.replace(/\.\w+$/, '')))) }));
  const index = new Bm25(query.terms, names);
  const clues: Clues = new Map();
  for (const name of names) {
    const relevance = index.score(name, weights, 0.75);
    keepStrongest(clues, name.path, {
      strength: relevance.score,
      why: () => `its path matches: ${leadingTerms(query, relevance)}`,
    });
  }
  return clues;
}
