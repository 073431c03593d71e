import { diffArrays } from 'diff';

/** The lines from `from` up to `to` of the original give way to `lines`. */
interface LineEdit {
  from: number;
  to: number;
  lines: string[];
}

const MOST_CHANGED_LINES = 5000;

const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

function editsOf(original: string[], text: string): LineEdit[] | null {
  const changes = diffArrays(original, linesOf(text), { maxEditLength: MOST_CHANGED_LINES });
  if (!changes) return null;
  const edits: LineEdit[] = [];
  let at = 0;
  for (const { added, removed, value } of changes) {
    const end = added ? at : at + value.length;
    if (added || removed) {
      const edit = edits.at(-1)?.to === at ? edits.pop() : undefined;
      edits.push({ from: edit?.from ?? at, to: end, lines: [...(edit?.lines ?? []), ...(added ? value : [])] });
    }
    at = end;
  }
  return edits;
}

/**
 * Both sides' changes to a text, also where they are on neighbouring lines, which git calls a conflict. Null if they
 * change the same line, or add at the same place. With `keepBoth`, such additions are kept, the first side's first.
 */
export function mergeLines(original: string, sides: [string, string], keepBoth = false): string | null {
  const lines = linesOf(original);
  const [first, second] = sides.map((side) => editsOf(lines, side));
  if (!first || !second) return null;
  const distinct = new Map([...first, ...second].map((edit) => [JSON.stringify(edit), edit]));
  const edits = [...distinct.values()].sort((a, b) => a.from - b.from || a.to - b.to);

  const parts: string[][] = [];
  let last: LineEdit | undefined;
  for (const edit of edits) {
    const addsAtOnePlace = last?.from === edit.to;
    if (edit.from < (last?.to ?? 0) || (addsAtOnePlace && !keepBoth)) return null;
    parts.push(lines.slice(last?.to ?? 0, edit.from), edit.lines);
    last = edit;
  }
  const merged = [...parts.flat(), ...lines.slice(last?.to ?? 0)];
  // A last line with no line feed would run into what the other side added.
  return merged.slice(0, -1).every((line) => line.endsWith('\n')) ? merged.join('') : null;
}
