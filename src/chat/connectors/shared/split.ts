import { placed, plainOf, type Run } from './runs.ts';

export interface Limit {
  most: number;
  /** A message's size once it is escaped. It is never less than its text's length. */
  sizeOf(runs: Run[]): number;
}

/** From best to worst. */
const SEPARATORS = ['\n\n', '\n', '. ', ' '];
const graphemes = new Intl.Segmenter('en');

/** Where the character that spans `index` starts: an emoji stays whole, and a surrogate pair at the very least. */
function characterStart(text: string, index: number): number {
  const whole = graphemes.segment(text.slice(0, index + 2)).containing(index)?.index;
  return whole || ((text.codePointAt(index - 1) ?? 0) > 0xffff ? index - 1 : index);
}

function slice(runs: Run[], from: number, to = Number.POSITIVE_INFINITY): Run[] {
  return placed(runs)
    .map(({ style, text, offset }) => ({
      style,
      text: text.slice(Math.max(0, from - offset), Math.max(0, to - offset)),
    }))
    .filter(({ text }) => text);
}

function longestFit(runs: Run[], { most, sizeOf }: Limit): number {
  let [fits, tooLong] = [2, most + 1];
  while (tooLong - fits > 1) {
    const middle = (fits + tooLong) >> 1;
    if (sizeOf(slice(runs, 0, middle)) <= most) fits = middle;
    else tooLong = middle;
  }
  return fits;
}

function bestCut(runs: Run[], limit: Limit): number {
  const text = plainOf(runs);
  const end = longestFit(slice(runs, 0, limit.most), limit);
  if (end >= text.length) return text.length;
  const severed = placed(runs).find((run) => run.offset < end && end < run.offset + run.text.length);
  const movesWhole = severed && severed.style !== 'plain' && limit.sizeOf([severed]) <= limit.most;
  if (movesWhole && severed.offset > 0) return severed.offset;

  // Code that ends before the limit is not cut for the sake of a blank line within it.
  const whole = placed(runs).findLast((run) => run.style !== 'plain' && run.offset + run.text.length <= end);
  const floor = whole ? whole.offset + whole.text.length : 0;
  const cuts = SEPARATORS.map((separator) => {
    const at = text.lastIndexOf(separator, end - separator.length);
    return at < 0 ? 0 : at + separator.length;
  });
  return cuts.find((cut) => cut >= Math.max(floor, end / 2)) ?? Math.max(floor, characterStart(text, end));
}

/** Parts that each fit. Code that fits in one stays in one; longer code is cut between lines and stays code. */
export function split(runs: Run[], limit: Limit): Run[][] {
  const parts: Run[][] = [];
  for (let rest = runs; rest.length > 0; ) {
    let part = rest;
    // Once is enough, unless the cut changed how the text is escaped, as when it falls in a link.
    do part = slice(part, 0, bestCut(part, limit));
    while (limit.sizeOf(part) > limit.most);
    parts.push(part);
    rest = slice(rest, plainOf(part).length);
  }
  // Every platform refuses a blank message.
  return parts.filter((part) => plainOf(part).trim());
}
