import { splitHunk } from './align.ts';
import { ddmin } from './ddmin.ts';
import { applyHunks, hunksBetween, splitTokens } from './hunks.ts';
import { indentOf, isRemark } from './layout.ts';
import { soundnessOf } from './soundness.ts';
import type { Change, Edit, Today } from './today.ts';

/** Whether the reproduction passes with the changes made. */
export type Works = (changes: Change[]) => Promise<boolean>;

/** A reversal taken apart. Each hunk is a list of statements, and each statement a list of one-line changes. */
export interface Dissection {
  hunks: Change[][][];
  isSound(changes: Change[]): boolean;
}

/** Groups one-line edits so that a statement goes with the comment above it and with what is indented under it. */
function statements(lines: string[], edits: Edit[]): Edit[][] {
  const groups: Edit[][] = [];
  let open: { shape: string; depth: number | null } = { shape: '', depth: null };
  for (const edit of edits) {
    const text = edit.items[0] ?? lines[edit.start] ?? '';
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
export async function dissect(today: Today, changes: Change[]): Promise<Dissection> {
  const hunks: Change[][][] = [];
  const checks = new Map<string, (edits: Edit[]) => boolean>();
  for (const [path, edited] of await today.edited(changes)) {
    const lines = await today.lines(path);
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
async function fewestTokens(today: Today, lines: Change[], works: Works): Promise<Change[]> {
  let kept = lines;
  for (const [at, line] of lines.entries()) {
    if (line.kind === 'file' || line.end === line.start || line.items.length === 0) continue;
    const tokens = splitTokens((await today.lines(line.path))[line.start] ?? '');
    const hunks = hunksBetween(tokens, splitTokens(line.items.join('')));
    const rewrite = (some: typeof hunks): Edit => ({ ...line, items: [applyHunks(tokens, some).join('')] });
    kept = kept.with(at, rewrite(await ddmin(hunks, (some) => works(kept.with(at, rewrite(some))))));
  }
  return kept;
}

/** The fewest statements of a reversal that works, and then its other forms, in case that one breaks a test. */
export async function* shrunkForms(
  today: Today,
  { hunks, isSound }: Dissection,
  works: Works,
): AsyncGenerator<Change[]> {
  const holds: Works = async (changes) => isSound(changes) && works(changes);
  const needed = await ddmin(hunks, (some) => holds(some.flat(2)));
  const fewest = (await ddmin(needed.flat(), (some) => holds(some.flat()))).flat();
  if (!isSound(fewest)) return;
  yield fewest;
  const lines = await ddmin(fewest, holds);
  yield await fewestTokens(today, lines, works);
  // A statement taken alone can leave its neighbours inconsistent, and so can a hunk.
  yield needed.flat(2);
  yield hunks.flat(2);
}
