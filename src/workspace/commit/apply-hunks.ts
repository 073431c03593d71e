import { type LooseHunk, type LooseLine, oldSide, statedRange } from './loose-diff.ts';

export type Patched = { ok: true; content: string } | { ok: false; hunk: number; problem: string };

interface Edits {
  removed: Set<number>;
  /** New lines, by the index of the old line that they go before. */
  added: Map<number, string[]>;
}

const withoutEnd = (line: string): string => line.replace(/\r?\n?$/, '');
const trimmed = (line: string): string => line.replace(/(?<![ \t\r\n])[ \t\r\n]+$/, '');

/** Applies each hunk where its old lines are. Untouched lines keep their bytes, and new ones get the file's line ends. */
export function applyHunks(content: string, hunks: LooseHunk[]): Patched {
  const lines = content.match(/[^\n]*\n|[^\n]+/g) ?? [];
  const edits: Edits = { removed: new Set(), added: new Map() };
  let terminated = content === '' || content.endsWith('\n');
  for (const [index, written] of hunks.entries()) {
    const hunk = withoutTrailingBlanks(written);
    const at = locate(lines, hunk, written.lines.length - hunk.lines.length);
    if (typeof at === 'string') return { ok: false, hunk: index, problem: at };
    if (!record(edits, lines, hunk, at))
      return { ok: false, hunk: index, problem: 'changes the same lines as an earlier one' };
    if (at + oldSide(hunk).length === lines.length) terminated = endsTerminated(hunk) ?? terminated;
  }
  const result = [...lines, ''].flatMap((line, index) => [
    ...(edits.added.get(index) ?? []),
    ...(line === '' || edits.removed.has(index) ? [] : [line]),
  ]);
  const text = result
    .map((line) => (line.endsWith('\n') ? line : line + (lineEndNear(lines, lines.length) ?? '\n')))
    .join('');
  return { ok: true, content: terminated ? text : text.replace(/\r?\n$/, '') };
}

/** Blank lines at a hunk's end may be context or just a gap before the next, so they cannot help to place it. */
function withoutTrailingBlanks(hunk: LooseHunk): LooseHunk {
  const last = hunk.lines.findLastIndex(({ sign, text }) => sign !== ' ' || trimmed(text) !== '');
  return { ...hunk, lines: hunk.lines.slice(0, last + 1) };
}

/** The index of the hunk's first old line, or what is wrong with the hunk. */
function locate(lines: string[], hunk: LooseHunk, blanks: number): number | string {
  const old = oldSide(hunk);
  const exact = matches(lines, old, withoutEnd);
  const loose = matches(lines, old, trimmed);
  if (loose.length === 1) return loose[0] as number;
  if (loose.length === 0) return unmatched(lines, old);
  // Among equal places the header decides only if it is right in every way that can be checked.
  const stated = statedRange(hunk);
  const hasContext = blanks > 0 || old.some(({ sign }) => sign === ' ');
  const counted = stated && stated.count >= old.length && stated.count <= old.length + blanks;
  if (counted && hasContext && (exact.length > 0 ? exact : loose).includes(stated.start - 1)) return stated.start - 1;
  if (old.length === 0) return 'is ambiguous, as it has no context: add the unchanged lines around it';
  const places = loose.slice(0, 5).map((index) => index + 1);
  return `is ambiguous, as it fits at lines ${places.join(', ')}${loose.length > 5 ? ' and more' : ''}: add lines of context`;
}

function matches(lines: string[], old: LooseLine[], normal: (line: string) => string): number[] {
  const have = lines.map(normal);
  const want = old.map(({ text }) => normal(text));
  const starts = Array.from({ length: Math.max(0, have.length - want.length + 1) }, (_, start) => start);
  return starts.filter((start) => want.every((line, offset) => have[start + offset] === line));
}

function unmatched(lines: string[], old: LooseLine[]): string {
  const present = new Set(lines.map(trimmed));
  const absent = old.find(({ text }) => !present.has(trimmed(text)));
  const why = absent
    ? `the file has no line "${trimmed(absent.text).slice(0, 80)}"`
    : 'the file does not have its lines in that order';
  return `matches nowhere, as ${why}: copy its unchanged and removed lines from the file`;
}

/** Adds the hunk's changes to `edits`; false if they collide with those already there. Context may overlap. */
function record(edits: Edits, lines: string[], hunk: LooseHunk, start: number): boolean {
  const added = new Map<number, string[]>();
  let at = start;
  for (const { sign, text } of hunk.lines) {
    if (sign === '-' && edits.removed.has(at)) return false;
    if (sign === '-') edits.removed.add(at);
    if (sign !== '+') at++;
    else {
      const end = lineEndNear(lines, at);
      const run = added.get(at) ?? [];
      run.push(end ? withoutEnd(text) + end : `${text}\n`);
      added.set(at, run);
    }
  }
  for (const [index, run] of added) {
    if (edits.added.has(index)) return false;
    edits.added.set(index, run);
  }
  return true;
}

/** Null for a file that has no line end to go by. */
function lineEndNear(lines: string[], index: number): string | null {
  const neighbour = [lines[index - 1], lines[index], lines[index - 2]].find((line) => line?.endsWith('\n'));
  if (!neighbour) return null;
  return neighbour.endsWith('\r\n') ? '\r\n' : '\n';
}

/** Whether a hunk at the file's end leaves a final newline; null if it does not say. */
function endsTerminated({ lines }: LooseHunk): boolean | null {
  if (lines.findLast(({ sign }) => sign !== '-')?.unterminated) return false;
  return lines.some(({ sign, unterminated }) => sign === '-' && unterminated) ? true : null;
}
