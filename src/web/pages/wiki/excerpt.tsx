import { oneLine } from '../../../render/terminal.ts';
import { normalised, UNSPACED } from '../../../store/wiki/search-terms.ts';

const LETTER = String.raw`(?:(?!${UNSPACED})[\p{L}\p{M}\p{N}])`;
const WORDS = new RegExp(`((?:${UNSPACED})+)|${LETTER}+`, 'gu');

/** Marks each word that starts like one of `words`, and in an unspaced script just the characters that were sought. */
export function Excerpt({ text, words }: { text: string; words: string }) {
  const plain = oneLine(text.replace(/[#*`>]+/g, ''));
  const sought = [...normalised(words).matchAll(WORDS)].map(([word, unspaced]) => {
    const start = /^[0-9a-f]{8,}$/i.test(word) ? word.slice(0, 7) : word;
    return unspaced ?? `(?<!${LETTER})${start}${LETTER}*`;
  });
  const parts = sought.length > 0 ? plain.split(new RegExp(`(${sought.join('|')})`, 'iu')) : [plain];
  return <p>{parts.map((part, index) => (index % 2 === 1 ? <mark>{part}</mark> : part))}</p>;
}
