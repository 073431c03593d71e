// Finds what was pasted from a terminal without a code fence, by its shape alone: stack traces, logs, sessions, code.
import { type Block, backticksAround, splitFences } from './fences.ts';

const LIST_ITEM = /^\s*(?:[-+*]|\d{1,9}[.)])\s/;
const INDENTED = /^(?: {2,}|\t)\S|^\s{2,}\S/;
const CODE_BLOCK = /^(?: {4}|\t)/;
const TRACE_HEADING =
  /^\s*(?:(?:stack ?)?(?:trace ?back|back ?trace|stack ?trace)(?: \(.*\))?:|\w+ \d+ \[[\w ,]+\]:|During handling of the above .*|The above exception was .*)\s*$/i;
const FRAME = [
  /^\s*File ".+", line \d+/,
  /^\s*(?:at|from) \S.*(?::\d+|:line \d+|\((?:Native Method|Unknown Source|<anonymous>|native)\))/,
  /^\s*#\d+ +(?:0x[\da-f]+|\S+\(\d+\)|\{main\})/,
  /^\s*[^\s:]+\.\w+:\d+(?::\d+)?(?::| \+0x|$)/,
];
const LOG_LINE = [
  /^\s*\[?\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d/,
  /^\s*\[?(?:TRACE|DEBUG|INFO|WARN(?:ING)?|ERROR|FATAL)\b[\]: ]/,
  /^(?:\$|>>>) \S/,
];
/** The line that says what went wrong, such as `TypeError: x is null`. */
export const ERROR_LINE =
  /^\s*(?:Uncaught |Unhandled exception\. |Caused by: |Exception in thread ".*?" |E {3})?((?:[\w.$:\\]*(?:Error|Exception)\b(?: \[\w+\])?(?::.*)?|(?:panic|(?:fatal )?error(?:\[\w+\])?): .*|thread '.*' panicked .*))$/;

export function isFrame(line: string): boolean {
  return TRACE_HEADING.test(line) || FRAME.some((pattern) => pattern.test(line));
}

function isOutput(line: string): boolean {
  return isFrame(line) || LOG_LINE.some((pattern) => pattern.test(line));
}

/** A sentence of the writer's own, which a paste may touch without a blank line between them. */
function isSentence(line: string): boolean {
  return /^(?:\p{Lu}[\p{L}'’,]* \p{L}+[ ,.?!]|\p{Lo})/u.test(line) && !isOutput(line) && !ERROR_LINE.test(line);
}

/** The lines of a paragraph that are output: from `start` up to, but without, `end`. */
function outputIn(lines: string[]): { start: number; end: number } | null {
  const [first = ''] = lines;
  if (lines.every((line) => CODE_BLOCK.test(line)) && !LIST_ITEM.test(first)) return { start: 0, end: lines.length };
  const isList = lines.some((line) => LIST_ITEM.test(line));
  const telling = lines.map((line) => isOutput(line) || (!isList && line !== first && INDENTED.test(line)));
  let [start, end] = [telling.indexOf(true), telling.lastIndexOf(true) + 1];
  if (start < 0 || lines.length === 1) return null;

  // An indented line belongs to the one above it, and a trace to its error.
  if (start > 0 && !isOutput(lines[start] ?? '') && !isSentence(lines[start - 1] ?? '')) start--;
  const error = lines.slice(0, start).findIndex((line) => ERROR_LINE.test(line));
  if (error >= 0) start = error;
  while (end < lines.length && !isSentence(lines[end] ?? '')) end++;
  return { start, end };
}

function withOutputFenced(paragraph: string[], afterList: boolean): Block[] {
  const asLines = (lines: string[]): Block[] => lines.map((text) => ({ kind: 'line', text }));
  const found = afterList && !paragraph.some(isOutput) ? null : outputIn(paragraph);
  if (!found) return asLines(paragraph);
  const lines = paragraph.slice(found.start, found.end);
  const marks = backticksAround(lines.join('\n'), 3);
  return [
    ...asLines(paragraph.slice(0, found.start)),
    { kind: 'fence', opener: marks, indent: 0, info: '', lines, closer: marks },
    ...asLines(paragraph.slice(found.end)),
  ];
}

/** As `splitFences`, but output that was pasted bare counts as fenced, so that Markdown leaves it as it is. */
export function splitPasted(text: string): Block[] {
  const blocks: Block[][] = [];
  let paragraph: string[] = [];
  let inList = false;
  const endParagraph = (): void => {
    if (paragraph.length === 0) return;
    inList &&= INDENTED.test(paragraph[0] ?? '');
    blocks.push(withOutputFenced(paragraph, inList));
    inList ||= paragraph.some((line) => LIST_ITEM.test(line));
    paragraph = [];
  };
  for (const block of splitFences(text)) {
    if (block.kind === 'line' && block.text.trim() !== '') paragraph.push(block.text);
    else {
      endParagraph();
      blocks.push([block]);
    }
  }
  endParagraph();
  return blocks.flat();
}
