import { oneLine } from '../../../render/terminal.ts';
import { normalised, UNSPACED } from '../../../store/wiki/search-terms.ts';

const LETTER = String.raw`(?:(?!${UNSPACED})[\p{L}\p{M}\p{N}])`;
const WORDS = new RegExp(`((?:${UNSPACED})+)|${LETTER}+`, 'gu');

/** The words share one class of letters, which is slow to compile. A page may have only the start of a hash. */
function patternFor(search: string): RegExp {
  const found = [...normalised(search).matchAll(WORDS)];
  const runs = found.flatMap(([, run]) => run ?? []);
  const starts = found.flatMap(([word, run]) => (run ? [] : word.replace(/^([0-9a-f]{7})[0-9a-f]+$/i, '$1')));
  const words = `(?<!${LETTER})(?:${starts.join('|') || '(?!)'})${LETTER}*`;
  return new RegExp(`(${[...runs, words].join('|')})`, 'iu');
}

/** Marks each word that starts like one of `words`, and in an unspaced script just the characters that were sought. */
export function Excerpt({ text, words }: { text: string; words: string }) {
  const parts = oneLine(text.replace(/[#*`>]+/g, '')).split(patternFor(words));
  return <p>{parts.map((part, index) => (index % 2 === 1 ? <mark>{part}</mark> : part))}</p>;
}
