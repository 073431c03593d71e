import { stemmer } from 'stemmer';

/** A word's stem as a 30-bit hash, which V8 keeps unboxed. Never `NEWLINE`. */
export type Word = number;

export const NEWLINE = 0;

// Splits `parseHTTPHeader` and `parse_http_header` alike. In scripts without case, each character is a word.
const WORD = /\n|[A-Z]?[a-zß-ÿĀ-ԯ]{1,40}|[A-ZÀ-Þ]{1,40}(?![a-z])|\d{1,20}|[\u0590-\u1fff\u3040-\ud7ff]/g;
const MEMO_SIZE = 200_000;

// Stemming is most of the cost of reading a file, and code repeats its words.
const memo = new Map<string, Word>();

export function wordOf(spelling: string): Word {
  if (spelling === '\n') return NEWLINE;
  let word = memo.get(spelling);
  if (word === undefined) {
    word = hash(stemmer(spelling.toLowerCase()));
    if (memo.size >= MEMO_SIZE) memo.clear();
    memo.set(spelling, word);
  }
  return word;
}

/** FNV-1a. */
function hash(text: string): Word {
  let value = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) value = Math.imul(value ^ text.charCodeAt(at), 0x01000193);
  return value >>> 2 || 1;
}

/** The words and line breaks of `text`, as written. */
export function spellingsOf(text: string): string[] {
  return text.match(WORD) ?? [];
}

export function wordsOf(text: string): Word[] {
  return spellingsOf(text).map(wordOf);
}

/** One number for a run of words, built up a word at a time. */
export function chain(run: Word, next: Word): Word {
  return (Math.imul(run, 0x9e3779b1) ^ Math.imul(next, 0x85ebca6b) ^ (run >>> 15)) >>> 2;
}
