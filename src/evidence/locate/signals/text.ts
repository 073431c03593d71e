import { truncate } from '../../../domain/text.ts';
import { Bm25, countHits } from '../bm25.ts';
import { type Hits, PHRASE_WORDS } from '../query.ts';
import type { Survey } from '../survey.ts';
import { wordsOf } from '../words.ts';
import { type Clues, keepStrongest, leadingTerms, termWeights } from './signal.ts';

const PASSAGE_WORDS = 200;
const LONG_FILE_WORDS = 5000;

/** Among the hundreds of passages of a huge module, one matches well by chance. */
function chanceDiscount(length: number): number {
  return 1 + 0.1 * Math.log(Math.max(1, length / LONG_FILE_WORDS));
}

/** The report's words anywhere in the file. */
export async function textSignal({ query, files, index, pace }: Survey): Promise<Clues> {
  const weights = termWeights(query);
  const clues: Clues = new Map();
  for (const file of files) {
    const why = (): string => `uses the report's words: ${leadingTerms(query, index.shares(file, weights))}`;
    keepStrongest(clues, file.path, { strength: index.score(file, weights), why });
    await pace();
  }
  return clues;
}

/** The terms in each stretch of `PASSAGE_WORDS`. Stretches overlap by half, so no cluster of terms is cut in two. */
function* passagesOf({ terms, positions, length }: Hits): Generator<Uint16Array> {
  let [from, to] = [0, 0];
  for (let start = 0; start < length; start += PASSAGE_WORDS / 2) {
    while ((positions[from] ?? Number.POSITIVE_INFINITY) < start) from++;
    while ((positions[to] ?? Number.POSITIVE_INFINITY) < start + PASSAGE_WORDS) to++;
    if (to > from) yield terms.subarray(from, to);
  }
}

/** The report's words close together, which finds the one relevant function in a long file. */
export async function passageSignal({ query, files, index, pace }: Survey): Promise<Clues> {
  const weights = termWeights(query);
  const clues: Clues = new Map();
  for (const { path, hits } of files) {
    let best = { strength: 0, passage: countHits({ terms: new Uint16Array(), length: 0 }) };
    for (const terms of passagesOf(hits)) {
      // Given the mean length, a passage is neither rewarded nor penalised for its own.
      const passage = countHits({ terms, length: index.meanLength });
      const strength = index.score(passage, weights);
      if (strength > best.strength) best = { strength, passage };
    }
    const why = (): string => `has these close together: ${leadingTerms(query, index.shares(best.passage, weights))}`;
    keepStrongest(clues, path, { strength: best.strength / chanceDiscount(hits.length), why });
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
    const why = (): string => `its path matches: ${leadingTerms(query, index.shares(name, weights))}`;
    keepStrongest(clues, name.path, { strength: index.score(name, weights), why });
  }
  return clues;
}

// Seven words in a row, found nowhere else, leave no doubt.
const SURE_PHRASES = 4;

/** An error message or a line of code from the report, word for word in the file. Values filled in between do no harm. */
export function quotationSignal({ report, query, files, index }: Survey): Clues {
  // Tests, changelogs and translations repeat a message without making its source any less certain.
  const sources = new Bm25(
    query.terms,
    files.filter(({ kind }) => kind === 'source'),
  );
  const clues: Clues = new Map();
  for (const { path, kind, counts } of files) {
    const rivals = kind === 'source' ? sources : index;
    const byLine = new Map<number, number>();
    for (const term of counts.keys()) {
      const { length, line = 0 } = query.terms[term] ?? {};
      if (length === PHRASE_WORDS) byLine.set(line, (byLine.get(line) ?? 0) + 1 / rivals.textsWith(term));
    }
    for (const [line, phrases] of byLine) {
      const why = (): string => `has wording from "${truncate(report.lines[line] ?? '', 80)}"`;
      keepStrongest(clues, path, { strength: Math.min(1, phrases / SURE_PHRASES) * (report.weights[line] ?? 1), why });
    }
  }
  return clues;
}
