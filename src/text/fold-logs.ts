import { truncate } from '../domain/text.ts';
import { splitFences } from './fences.ts';

const LONG = { lines: 50, characters: 6000 };
const KEPT = { head: 12, tail: 12, troubles: 12, width: 400 };
const TROUBLE = /error|exception|fatal|panic|fail|caused by|warn|denied|refused|timed? ?out/i;
const LIST_ITEM = /^\s*([-+*]|\d+[.)]) /;
const OUTPUT_FENCE = /^(|te?xt|logs?|console|output|(ba|z)?sh|shell(-session)?|jsonl?|pytb)$/i;

/** Lines that differ only in their times, ids and counts say the same. */
export function shapeOf(line: string): string {
  return line.replace(/[\da-f-]{8,}|\d+/gi, '0');
}

function troublesIn(lines: string[]): number[] {
  const firstOfShape = new Map<string, number>();
  for (const [at, line] of lines.entries()) {
    const shape = shapeOf(line.slice(0, KEPT.width));
    if (TROUBLE.test(shape) && !firstOfShape.has(shape)) firstOfShape.set(shape, at);
  }
  const isWarning = (at: number): number => Number(/warn/i.test(lines[at] ?? ''));
  return [...firstOfShape.values()].sort((a, b) => isWarning(a) - isWarning(b)).slice(0, KEPT.troubles);
}

/** Keeps both ends, and the first of each kind of error with the two lines that follow it. */
function fold(lines: string[]): string[] {
  const isLong = lines.length > LONG.lines || (lines.length > KEPT.head && lines.join('').length > LONG.characters);
  if (!isLong) return lines;
  const troubles = new Set(troublesIn(lines).flatMap((at) => [at, at + 1, at + 2]));
  const folded: string[] = [];
  let skipped = 0;
  for (const [at, line] of lines.entries()) {
    if (at >= KEPT.head && at < lines.length - KEPT.tail && !troubles.has(at)) {
      skipped++;
      continue;
    }
    if (skipped > 0) folded.push(`[… ${skipped} more]`);
    folded.push(truncate(line, KEPT.width));
    skipped = 0;
  }
  return folded;
}

/** Shortens pasted output: a long fenced block that is not source code, or a long paragraph that is not a list. */
export function foldLogs(text: string): string {
  const parts: string[][] = [];
  let paragraph: string[] = [];
  const endParagraph = (): void => {
    const isList = paragraph.filter((line) => LIST_ITEM.test(line)).length > paragraph.length / 2;
    parts.push(isList ? paragraph : fold(paragraph));
    paragraph = [];
  };
  for (const block of splitFences(text, { typed: true })) {
    if (block.kind === 'line' && block.text.trim() !== '') {
      paragraph.push(block.text);
      continue;
    }
    endParagraph();
    if (block.kind === 'line') parts.push([block.text]);
    else {
      const lines = OUTPUT_FENCE.test(block.info) ? fold(block.lines) : block.lines;
      parts.push([block.opener], lines, block.closer === null ? [] : [block.closer]);
    }
  }
  endParagraph();
  return parts.flat().join('\n');
}
