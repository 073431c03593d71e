import type { Report } from './report.ts';
import { chain, spellingsOf, type Word, wordOf } from './words.ts';

/** A word of the report, two words in a row, or a phrase of `PHRASE_WORDS`. */
export interface Term {
  length: number;
  /** As first written. */
  text: string;
  /** The weightiest line of the report that has it. */
  line: number;
  /** How often it stands in the report, each time by the weight of its line. */
  count: number;
  inTitle: boolean;
}

/** Where terms stand in a text: `terms[i]`, an index into the query's, ends at word `positions[i]`. */
export interface Hits {
  terms: Uint16Array;
  positions: Uint32Array;
  /** The words of the whole text. */
  length: number;
}

export const PHRASE_WORDS = 4;
const MAX_TERMS = 20_000;
const URL_HOST = /\bhttps?:\/\/[^\s/]*(?:(?<=github\.com|gitlab\.com)\/[^\s/]+\/[^\s/]+)?/g;

const FILLER = new Set(
  `a about actual after also am an and any are as at be because been behavior behaviour being bug but by can could did do
  does doesn don expected for from had has have here how however i if in into is issue it its just like m me my no not of
  on or our please problem reproduce s see seems should so some such t than thanks that the their them then there these
  they think this those to us ve very was we were what when which while who why will with would you your`.split(/\s+/),
);

/** The terms of a report, and the means to find them in a text. */
export class Query {
  readonly terms: Term[] = [];
  private readonly indexes = new Map<Word, number>();
  private readonly vocabulary = new Set<Word>();

  constructor(private readonly report: Report) {
    for (const [line, text] of report.lines.entries()) {
      const spellings = spellingsOf(text.replace(URL_HOST, ' '));
      const titleWords = line === 0 ? spellingsOf(report.title).length : 0;
      for (let end = 1; end <= spellings.length; end++) {
        for (const length of [1, 2, PHRASE_WORDS]) {
          if (length <= end) this.add(spellings.slice(end - length, end), line, end <= titleWords);
        }
      }
    }
  }

  find(words: Uint32Array): Hits {
    const terms: number[] = [];
    const positions: number[] = [];
    const look = (key: Word, position: number): void => {
      const term = this.indexes.get(key);
      if (term === undefined) return;
      terms.push(term);
      positions.push(position);
    };
    // The runs of one, two and three of the report's words that end at the last word, or 0.
    let [one, two, three] = [0, 0, 0];
    for (let at = 0; at < words.length; at++) {
      const word = words[at] ?? 0;
      if (!this.vocabulary.has(word)) {
        one = two = three = 0;
        continue;
      }
      look(word, at);
      if (three) look(chain(three, word), at);
      three = two && chain(two, word);
      two = one && chain(one, word);
      if (two) look(two, at);
      one = word;
    }
    return { terms: new Uint16Array(terms), positions: new Uint32Array(positions), length: words.length };
  }

  private add(spellings: string[], line: number, inTitle: boolean): void {
    const telling = spellings.filter((text) => !FILLER.has(text.toLowerCase()) && !/^\d{1,2}$/.test(text));
    if (telling.length < Math.ceil(spellings.length / 2)) return;
    const words = spellings.map((text) => wordOf(text));
    const key = words.reduce(chain);
    const known = this.terms[this.indexes.get(key) ?? -1];
    const { weights } = this.report;
    const count = weights[line] ?? 1;
    if (known) known.count += count;
    if (known && count > (weights[known.line] ?? 1)) known.line = line;
    if (known || this.terms.length === MAX_TERMS) return;
    this.indexes.set(key, this.terms.length);
    this.terms.push({ length: words.length, text: spellings.join(' ').toLowerCase(), line, count, inTitle });
    for (const word of words) this.vocabulary.add(word);
  }
}
