/** Takes plain text, and returns the part of it that the page has not said yet. */
export type Once = (text: string | null | undefined) => string;

/** Anything shorter may well recur with another meaning. */
const SHORTEST = 20;
const SENTENCE_END = /(?<=[.!?])\s+(?=[\p{Lu}`"])/u;

const gist = (text: string): string => text.replace(/\s+/g, ' ').trim().replace(/[.…]$/, '');

/** Agents, the proof and the timeline quote each other. Of the parts of one page, the first to ask gets the words. */
export function sayOnce(): Once {
  const said: string[] = [];
  const isSaid = (text: string): boolean => {
    const words = gist(text);
    return words.length >= SHORTEST && said.some((earlier) => earlier.includes(words));
  };
  const newPart = (sentence: string): string => {
    if (isSaid(sentence)) return '';
    const [, label, rest = ''] = /^(.*?): (.+)$/.exec(sentence) ?? [];
    return isSaid(rest) ? `${label}.` : sentence;
  };
  return (text) => {
    if (!text || isSaid(text)) return '';
    // Several lines may hold code or a list, from which no sentence can be taken.
    const parts = text.includes('\n') ? [text] : text.split(SENTENCE_END).map(newPart);
    said.push(gist(text));
    return parts.filter(Boolean).join(' ');
  };
}
