import { splitHunk } from './align.ts';
import type { BaseTree, Change, Edit } from './base-tree.ts';
import { ddmin } from './ddmin.ts';
import { applyHunks, hunksBetween, splitTokens } from './hunks.ts';
import { indentOf, isRemark } from './layout.ts';
import { soundnessOf } from './soundness.ts';

/** Whether the reproduction passes with the changes made. */
export type PassesWith = (changes: Change[]) => Promise<boolean>;

/** A reversal taken apart. Each hunk is a list of statements, and each statement a list of one-line changes. */
export interface SplitReversal {
  hunks: Change[][][];
  isSound(changes: Change[]): boolean;
}

function textOf(lines: string[], { start, items }: Edit): string {
  return items[0] ?? lines[start] ?? '';
}

/** Groups one-line edits so that a statement goes with the comment above it and with what is indented under it. */
function statements(lines: string[], edits: Edit[]): Edit[][] {
  const groups: Edit[][] = [];
  let open: { shape: string; depth: number | null } = { shape: '', depth: null };
  for (const edit of edits) {
    const text = textOf(lines, edit);
    const [shape, depth] = [`${edit.end - edit.start}${edit.items.length}`, indentOf(text).length];
    const under = (top: number | null): boolean => top === null || depth > top || /^\s*([)\]}]|end\b|$)/.test(text);
    if (open.shape === shape && shape !== '11' && under(open.depth)) groups.at(-1)?.push(edit);
    else {
      groups.push([edit]);
      open = { shape, depth: null };
    }
    if (!isRemark(text)) open.depth ??= depth;
  }
  return groups;
}

/** Takes the changes as plain differences from today's code, without the lines that they would rewrite unchanged. */
export async function splitReversal(baseTree: BaseTree, changes: Change[]): Promise<SplitReversal> {
  const hunks: Change[][][] = [];
  const checks = new Map<string, (edits: Edit[]) => boolean>();
  for (const [path, edited] of await baseTree.edited(changes)) {
    const lines = await baseTree.lines(path);
    const own = hunksBetween(lines, edited).map((hunk) =>
      splitHunk(lines, hunk).map((part): Edit => ({ kind: 'lines', path, ...part })),
    );
    hunks.push(...own.map((edits) => statements(lines, edits)));
    checks.set(path, soundnessOf(lines, own.flat()));
  }
  hunks.push(...changes.filter((change) => change.kind === 'file').map((change) => [[change]]));
  const isSound = (some: Change[]): boolean => {
    const edits = some.filter((change) => change.kind === 'lines');
    const paths = [...new Set(edits.map(({ path }) => path))];
    return paths.every((path) => checks.get(path)?.(edits.filter((edit) => edit.path === path)));
  };
  return { hunks, isSound };
}

/** Keeps, of each rewritten line, only the tokens that must change. */
async function fewestTokens(baseTree: BaseTree, lines: Change[], works: PassesWith): Promise<Change[]> {
  let kept = lines;
  for (const [at, line] of lines.entries()) {
    if (line.kind === 'file' || line.end === line.start || line.items.length === 0) continue;
    const tokens = splitTokens((await baseTree.lines(line.path))[line.start] ?? '');
    const hunks = hunksBetween(tokens, splitTokens(line.items.join('')));
    const rewrite = (some: typeof hunks): Edit => ({ ...line, items: [applyHunks(tokens, some).join('')] });
    kept = kept.with(at, rewrite(await ddmin(hunks, (some) => works(kept.with(at, rewrite(some))))));
  }
  return kept;
}

/** Splits a statement into its frame (comment, first line, closing line) and the statements that the frame holds. */
async function opened(baseTree: BaseTree, statement: Change[]): Promise<Change[][]> {
  const edits = statement.filter((change) => change.kind === 'lines');
  const lines = await baseTree.lines(edits[0]?.path ?? '');
  const code = edits.filter((edit) => !isRemark(textOf(lines, edit)));
  const depth = (edit: Edit | undefined): number => (edit ? indentOf(textOf(lines, edit)).length : 0);
  const body = code.filter((edit) => depth(edit) > depth(code[0]));
  const [first, last] = [code[0], body.at(-1)];
  if (!first || !last) return [statement];
  const inner = edits.slice(edits.indexOf(first) + 1, edits.indexOf(last) + 1);
  return [edits.filter((edit) => !inner.includes(edit)), ...statements(lines, inner)];
}

/** Delta debugging over statements, then over the statements inside those that are left, and so on. */
async function fewestStatements(baseTree: BaseTree, outermost: Change[][], holds: PassesWith): Promise<Change[]> {
  const all = outermost.flat();
  const inOrder = (groups: Change[][]): Change[] => {
    const chosen = new Set(groups.flat());
    return all.filter((change) => chosen.has(change));
  };
  for (let groups = outermost; ; ) {
    const kept = await ddmin(groups, (some) => holds(inOrder(some)));
    groups = [];
    for (const statement of kept) groups.push(...(await opened(baseTree, statement)));
    if (groups.length === kept.length) return inOrder(kept);
  }
}

/** The least of a reversal that works, and then its coarser forms, in case that one breaks a test. */
export async function* shrunkForms(
  baseTree: BaseTree,
  { hunks, isSound }: SplitReversal,
  works: PassesWith,
): AsyncGenerator<Change[]> {
  const holds: PassesWith = async (changes) => isSound(changes) && works(changes);
  const needed = await ddmin(hunks, (some) => holds(some.flat(2)));
  const fewest = await fewestStatements(baseTree, needed.flat(), holds);
  if (!isSound(fewest)) return;
  yield await fewestTokens(baseTree, fewest, works);
  // A part taken alone can leave its neighbours inconsistent.
  yield fewest;
  yield needed.flat(2);
}
