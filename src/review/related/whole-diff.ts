import { diffArrays } from 'diff';
import { indentOf, isRemark } from '../../evidence/regression/revert/layout.ts';
import { filePattern } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isDocPath } from '../../workspace/ecosystems/paths.ts';
import type { DiffLine, FileDiff, Hunk } from '../../workspace/git/parse-diff.ts';
import type { Span } from './outline.ts';

const INDENTATION_MATTERS = filePattern('indented');
const CONTEXT_LINES = 8;
const MOST_EDITS = 2000;
/** Comments and one-line strings come along only so that a quotation mark in them opens nothing. */
const LITERAL =
  /\/\/.*|\/\*[\s\S]*?\*\/|#\s.*|("""|''')[\s\S]*?\1|(["`])(?:\\[\s\S]|(?!\2)[^\\])*\2|'(?:\\.|[^'\\\n])*'|<<[<~-]?['"]?([A-Z_]{2,})\b[\s\S]*?^\s*\3\b|<(pre|textarea)\b[\s\S]*?<\/\4>/gm;

/** The file's diff with every unchanged line in it. `lines` are those of the file after the change. */
export function wholeDiff({ hunks }: FileDiff, lines: string[]): DiffLine[] {
  const whole: DiffLine[] = [];
  let [oldLine, newLine] = [1, 1];
  const fillUpTo = (end: number): void => {
    for (; newLine < end; newLine++, oldLine++) {
      whole.push({ kind: 'context', text: lines[newLine - 1] ?? '', oldLine, newLine, terminated: true });
    }
  };
  for (const line of hunks.flatMap((hunk) => hunk.lines)) {
    fillUpTo(line.newLine);
    whole.push(line);
    if (line.kind !== 'added') oldLine++;
    if (line.kind !== 'removed') newLine++;
  }
  fillUpTo(lines.length + 1);
  return whole;
}

/** The indexes of the lines that start inside a string, where indentation is data. */
function insideStrings(lines: string[]): Set<number> {
  const inside = new Set<number>();
  const text = lines.join('\n');
  let [line, read] = [0, 0];
  for (const { index, 0: literal } of text.matchAll(LITERAL)) {
    for (; read < index + literal.length; read++) {
      if (text[read] !== '\n') continue;
      line++;
      if (read >= index && !literal.startsWith('/*')) inside.add(line);
    }
  }
  return inside;
}

/** For each line, the lines that it is indented under. */
function nestingOf(lines: string[]): string[] {
  const open: string[] = [];
  return lines.map((line) => {
    if (isRemark(line)) return '';
    while (open.length > 0 && indentOf(open.at(-1)).length >= indentOf(line).length) open.pop();
    const nesting = open.map((parent) => parent.trim()).join('\n');
    open.push(line);
    return nesting;
  });
}

/** For each line of one side, a key that is equal on the other side only if the line means the same there. */
function meanings(path: string, side: DiffLine[]): Map<DiffLine, string> {
  const texts = side.map(({ text }) => text);
  const inString = insideStrings(texts);
  const nesting = INDENTATION_MATTERS.test(path) ? nestingOf(texts) : [];
  const meaning = ({ text, terminated }: DiffLine, at: number): string =>
    JSON.stringify([inString.has(at) ? text : text.trimStart(), nesting[at], terminated]);
  return new Map(side.map((line, at) => [line, meaning(line, at)]));
}

function foldEdit(edit: DiffLine[], meaningOf: (line: DiffLine) => string | undefined): DiffLine[] {
  const removed = edit.filter(({ kind }) => kind === 'removed');
  const added = edit.filter(({ kind }) => kind === 'added');
  const parts = diffArrays(removed.map(meaningOf), added.map(meaningOf), { maxEditLength: MOST_EDITS });
  if (!parts) return edit;
  let newLine = edit[0]?.newLine ?? 1;
  return parts.flatMap(({ added: isAdded, removed: isRemoved, count }): DiffLine[] => {
    if (isRemoved) return removed.splice(0, count).map((line) => ({ ...line, newLine }));
    newLine += count;
    if (isAdded) return added.splice(0, count);
    removed.splice(0, count);
    return added.splice(0, count).map((line) => ({ ...line, kind: 'context' }));
  });
}

/** Turns each line that was only re-indented into an unchanged one, unless that changed its meaning. */
export function ignoreReindenting(path: string, whole: DiffLine[]): DiffLine[] {
  // In prose, make's recipes and YAML's blocks of text, more than the nesting depends on it.
  if (isDocPath(path) || (INDENTATION_MATTERS.test(path) && !isCodePath(path))) return whole;
  const without = (kind: DiffLine['kind']): DiffLine[] => whole.filter((line) => line.kind !== kind);
  const [before, after] = [meanings(path, without('added')), meanings(path, without('removed'))];
  const runs: DiffLine[][] = [];
  for (const [at, line] of whole.entries()) {
    const continues = at > 0 && line.kind !== 'context' && whole[at - 1]?.kind !== 'context';
    if (continues) runs.at(-1)?.push(line);
    else runs.push([line]);
  }
  const meaningOf = (line: DiffLine): string | undefined => before.get(line) ?? after.get(line);
  return runs.flatMap((run) => (run.length === 1 ? run : foldEdit(run, meaningOf)));
}

/** The changed lines with their context, and all lines of `spans`. */
export function hunksOf(whole: DiffLine[], spans: Span[]): Hunk[] {
  const isChanged = ({ kind }: DiffLine): boolean => kind !== 'context';
  const isShown = ({ newLine }: DiffLine, at: number): boolean =>
    whole.slice(Math.max(0, at - CONTEXT_LINES), at + CONTEXT_LINES + 1).some(isChanged) ||
    spans.some(({ start, end }) => start < newLine && newLine <= end);
  const hunks: Hunk[] = [];
  let last = Number.NEGATIVE_INFINITY;
  for (const [at, line] of whole.entries()) {
    if (!isShown(line, at)) continue;
    if (at > last + 1) hunks.push({ lines: [] });
    hunks.at(-1)?.lines.push(line);
    last = at;
  }
  return hunks;
}
