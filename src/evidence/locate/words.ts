import { stemmer } from 'stemmer';

/** A word's stem as a 30-bit hash, which V8 keeps unboxed. */
export type Word = number;

const [OTHER, LOWER, UPPER, DIGIT, IDEOGRAPH] = [1, 2, 3, 4, 5];
const CLASSES: [RegExp, number][] = [
  [/[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Script=Thai}]/u, IDEOGRAPH],
  [/\p{Lu}/u, UPPER],
  [/[\p{L}\p{M}]/u, LOWER],
  [/\p{Nd}/u, DIGIT],
];
const MAX_STEMMED = 40;
const STEM_SLOTS = 2 ** 17;

// Both fill on demand. They let a scan pass over a repository without making a string of each word.
const classes = new Uint8Array(0x10000);
// Each slot holds the hash of the last spelling that fell into it, then that spelling's word.
const stems = new Int32Array(STEM_SLOTS * 2);

function classAt(text: string, at: number): number {
  if (at >= text.length) return OTHER;
  const code = text.charCodeAt(at);
  return classes[code] || classify(code);
}

function classify(code: number): number {
  const found = CLASSES.find(([pattern]) => pattern.test(String.fromCharCode(code)))?.[1] ?? OTHER;
  classes[code] = found;
  return found;
}

/** Where the word that starts at `start` ends. In scripts written without spaces, each character is a word. */
function endOfWord(text: string, start: number): number {
  const first = classAt(text, start);
  let end = start + 1;
  if (first === IDEOGRAPH) return end;
  const body = first === UPPER && classAt(text, end) === LOWER ? LOWER : first;
  while (classAt(text, end) === body) end++;
  // In `HTTPHeader`, the last capital starts the next word.
  return body === UPPER && classAt(text, end) === LOWER ? end - 1 : end;
}

/** FNV-1a. Never 0. */
function hash(text: string, start = 0, end = text.length): number {
  let value = 0x811c9dc5;
  for (let at = start; at < end; at++) value = Math.imul(value ^ text.charCodeAt(at), 0x01000193);
  return value >>> 2 || 1;
}

export function wordOf(text: string, start = 0, end = text.length): Word {
  const spelling = hash(text, start, end);
  if (end - start > MAX_STEMMED) return spelling;
  const slot = (spelling % STEM_SLOTS) * 2;
  if (stems[slot] !== spelling) {
    stems[slot] = spelling;
    stems[slot + 1] = hash(stemmer(text.slice(start, end).toLowerCase()));
  }
  return stems[slot + 1] ?? spelling;
}

/** Calls `visit` with the bounds of each word. */
function scan(text: string, visit: (start: number, end: number) => void): void {
  for (let at = 0; at < text.length; ) {
    if (classAt(text, at) === OTHER) {
      at++;
      continue;
    }
    const end = endOfWord(text, at);
    visit(at, end);
    at = end;
  }
}

/** The words of `text` as written. `parseHTTPHeader` and `parse_http_header` have three each. */
export function spellingsOf(text: string): string[] {
  const spellings: string[] = [];
  scan(text, (start, end) => spellings.push(text.slice(start, end)));
  return spellings;
}

export function wordsOf(text: string): Uint32Array {
  const words = new Uint32Array(text.length);
  let count = 0;
  scan(text, (start, end) => {
    words[count++] = wordOf(text, start, end);
  });
  return words.subarray(0, count);
}

/** One number for a run of words, built up a word at a time. */
export function chain(run: Word, next: Word): Word {
  return (Math.imul(run, 0x9e3779b1) ^ Math.imul(next, 0x85ebca6b) ^ (run >>> 15)) >>> 2;
}
