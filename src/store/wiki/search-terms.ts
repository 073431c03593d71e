// SQLite's tokenizer knows only whole words between spaces, and cuts English endings off them.
// Pages and searches are rewritten for it here.

/** A character of a script that has no spaces between words or, like Korean, joins particles to them. */
export const UNSPACED = String.raw`(?=[\p{L}\p{M}\p{N}])[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]`;
const UNSPACED_RUN = new RegExp(`(?:${UNSPACED})+`, 'gu');

/** Marks count as letters, or Thai words that differ in a vowel would be one word. */
export const TOKENIZER = "porter unicode61 categories 'L* N* Co Mn Mc'";

/** Ends a word for the tokenizer, and is taken out of excerpts. */
const BREAK = '\u001F';
/** A private-use character, which the tokenizer takes for a letter. */
const HASH_MARK = '\uE000';
const ADDED = new RegExp(`${BREAK}|${HASH_MARK}[0-9a-fx]+`, 'g');

/** As short as git prints a hash. It takes a prefix of four. */
const SHORTEST_HASH = 7;
const HASH = new RegExp(`(?<![0-9a-z])[0-9a-f]{${SHORTEST_HASH},64}(?![0-9a-z])`, 'gi');
const HASH_PREFIX = /^[0-9a-f]{4,64}$/i;

/** Without an "e", no hash ends like an English word. */
function hashTerm(hash: string): string {
  return HASH_MARK + hash.toLowerCase().replaceAll('e', 'x');
}

/** Letters of half and full width, composed and not, become one form. Punctuation stays as it is. */
export function normalised(text: string): string {
  return text.replace(/\p{Variation_Selector}/gu, '').replace(/[\p{L}\p{M}\p{Nd}]+/gu, (run) => run.normalize('NFKC'));
}

/** Each character of an unspaced script becomes a word, and each hash is followed by a term of its own. */
export function forIndex(text: string): string {
  return normalised(text)
    .replace(UNSPACED_RUN, (run) => BREAK + [...run].join(BREAK) + BREAK)
    .replace(HASH, (hash) => hash + BREAK + hashTerm(hash));
}

export function fromIndex(excerpt: string): string {
  return excerpt.replace(ADDED, '');
}

/** So that nothing in it is query syntax. */
function quoted(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** A page may have more of a hash than the search does, or less. */
function wordOrHash(word: string): string {
  const shorter = [...word].map((_, length) => word.slice(0, length)).slice(SHORTEST_HASH);
  const forms = [quoted(word), `${quoted(hashTerm(word))}*`, ...shorter.map((hash) => quoted(hashTerm(hash)))];
  return `(${forms.join(' OR ')})`;
}

/** The FTS5 query for the pages that hold every word. Punctuation alone is no word. */
export function matchExpression(search: string): string {
  const words = normalised(search)
    .split(/[\s\0]+/)
    .filter((word) => /[\p{L}\p{N}]/u.test(word));
  return (
    words.map((word) => (HASH_PREFIX.test(word) ? wordOrHash(word) : quoted(forIndex(word)))).join(' AND ') || '""'
  );
}

/** What the indexed text must hold to the letter, since a phrase also matches across punctuation. */
export function unspacedRuns(search: string): string[] {
  return (normalised(search).match(UNSPACED_RUN) ?? []).map((run) => [...run].join(BREAK));
}
