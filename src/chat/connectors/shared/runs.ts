import { type RichText, type Span, textOf } from '../../../domain/chat/rich-text.ts';
import { splitFences } from '../../../text/fences.ts';

/** Plain text in one style. A message is a list of these, and its line breaks are in their text. */
export interface Run {
  style: 'plain' | 'bold' | 'code' | 'block';
  text: string;
}

export const ZERO_WIDTH_SPACE = '\u200b';

const BREAK: Run = { style: 'plain', text: '\n' };
/** What a platform may refuse or cut a message at: half a surrogate pair, and controls but for tab and line feed. */
const UNSENDABLE = /\p{Cs}|(?![\t\n])\p{Cc}/gu;
const WEB_ADDRESS = /(https?:\/\/[\w[][\w\-.~:/?#[\]@!$&'()*+,;=%]*[\w/=#-])/;

function joinLines(lines: Run[][]): Run[] {
  const runs: Run[] = [];
  for (const { style, text: raw } of lines.flatMap((line, index) => (index > 0 ? [BREAK, ...line] : line))) {
    const text = raw.replace(/\r\n?/g, '\n').replace(UNSENDABLE, '\ufffd');
    const last = runs.at(-1);
    if (last?.style === style) last.text += text;
    else if (text) runs.push({ style, text });
  }
  return runs;
}

function runOf(span: Span): Run {
  if (typeof span === 'string') return { style: 'plain', text: span };
  return { style: 'bold' in span ? 'bold' : 'code', text: textOf(span) };
}

export function runsOfRich(text: RichText): Run[] {
  return joinLines(text.map((line) => line.map(runOf)));
}

/** An agent's text, in which only fenced code blocks are markup. */
export function runsOfPlain(text: string): Run[] {
  return joinLines(
    splitFences(text.replace(/\r\n?/g, '\n')).map((block) => [
      block.kind === 'line' ? { style: 'plain', text: block.text } : { style: 'block', text: block.lines.join('\n') },
    ]),
  );
}

export function plainOf(runs: Run[]): string {
  return runs.map(({ text }) => text).join('');
}

/** Each run with where it starts, in UTF-16 code units. */
export function placed(runs: Run[]): (Run & { offset: number })[] {
  let end = 0;
  return runs.map((run) => {
    end += run.text.length;
    return { ...run, offset: end - run.text.length };
  });
}

/** Web addresses apart from the words around them, because escaping would break them. */
export function withLinks(text: string): { text: string; isLink: boolean }[] {
  return text
    .split(WEB_ADDRESS)
    .map((piece, index) => ({ text: piece, isLink: index % 2 === 1 }))
    .filter((piece) => piece.text);
}

/** Puts marks around each line, inside its outer spaces, where markup languages want them. */
export function markLines(text: string, mark: (words: string) => string): string {
  return text.replace(/\S(?:[^\n]*\S)?/g, mark);
}
