import { applyHunks, type Splice } from './hunks.ts';
import { indentOf, isRemark } from './layout.ts';

interface Line {
  text: string;
  /** The line that it is indented under; for a closing line, the one that it closes. */
  parent: string;
  closes: boolean;
}

/** A version of a file: its lines of code by an id that a line keeps in every version, even when rewritten. */
type Outline = Map<string, Line>;

const TOP = '';
const DEFINITION =
  /^\s*(?:export |async |pub |local )*(?:(?:const|let(?: mut)?|var|val|function\*?|def|class|func|fn|import|from \S+ import) +([\w$]+)|([\w$]+) *:?=(?![=>]))/;

function outline(lines: string[], all: Splice[], chosen: Splice[]): Outline {
  const idHunks = chosen.map((hunk) => {
    const id = hunk.start < hunk.end ? `${hunk.start}` : `+${all.indexOf(hunk)}`;
    return { ...hunk, items: hunk.items.map(() => id) };
  });
  const ids = applyHunks(Object.keys(lines), idHunks);
  const result: Outline = new Map();
  const open: { id: string; depth: number }[] = [];
  for (const [at, text] of applyHunks(lines, chosen).entries()) {
    if (isRemark(text)) continue;
    const [id = TOP, depth, closes] = [ids[at], indentOf(text).length, /^\s*([)\]}]|end\b)/.test(text)];
    while ((open.at(-1)?.depth ?? -1) >= depth + Number(closes)) open.pop();
    result.set(id, { text, closes, parent: open.at(-1)?.id ?? TOP });
    if (closes && open.at(-1)?.depth === depth) open.pop();
    open.push({ id, depth });
  }
  return result;
}

function definedBy(text: string | undefined): string | undefined {
  const match = DEFINITION.exec(text ?? '');
  return match?.[1] ?? match?.[2];
}

function uses(text: string | undefined, name: string): boolean {
  return text?.match(/(?<![\w$]|[^.]\.)[\w$]+/g)?.includes(name) ?? false;
}

/** `id` and the lines that it stands under, up to the top of the file. */
function chain(version: Outline, id: string): string[] {
  return id === TOP ? [TOP] : [id, ...chain(version, version.get(id)?.parent ?? TOP)];
}

function filledBlocks(version: Outline): Set<string> {
  return new Set([...version.values()].filter(({ closes }) => !closes).map(({ parent }) => parent));
}

/** Whether `name` is used in the block `scope` with nothing left to define it. */
function dangles(version: Outline, scope: string, name: string): boolean {
  const around = chain(version, scope);
  // A block's first line names its parameters.
  if (around.some((id) => uses(version.get(id)?.text, name))) return false;
  const holders = [...version].filter(([, { text }]) => text.includes(name) && uses(text, name));
  const inside = (id: string): boolean => chain(version, id).includes(scope);
  const defined = holders.some(
    ([id, { text, parent }]) => definedBy(text) === name && (around.includes(parent) || (scope !== TOP && inside(id))),
  );
  return !defined && holders.some(([id]) => inside(id));
}

/**
 * Returns a test of whether some of the one-line `edits` make sense without the others. A reproduction checks so
 * little that nonsense often passes it, such as a `return` without its `if`. So each line must stay under the line
 * that it has above it today or with all edits made, no block may be emptied, and no name may lose its definition.
 */
export function soundnessOf(lines: string[], edits: Splice[]): (chosen: Splice[]) => boolean {
  const models = [outline(lines, edits, []), outline(lines, edits, edits)];
  const filledIn = models.map(filledBlocks);
  return (chosen) => {
    const version = outline(lines, edits, chosen);
    const filled = filledBlocks(version);
    for (const [id, { parent }] of version) {
      if (!models.some((model) => model.get(id)?.parent === parent)) return false;
      if (!filled.has(id) && models.every((model, at) => !model.has(id) || filledIn[at]?.has(id))) return false;
    }
    return models.every((model) =>
      [...model].every(([id, { text, parent }]) => {
        const name = version.get(id)?.text === text ? undefined : definedBy(text);
        return !name || (parent !== TOP && !version.has(parent)) || !dangles(version, parent, name);
      }),
    );
  };
}
