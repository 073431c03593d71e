import { splitHunk } from './align.ts';
import { ddmin } from './ddmin.ts';
import { applyHunks, hunksBetween, splitTokens } from './hunks.ts';
import type { Piece } from './pieces.ts';
import type { Change, Edit, Today } from './today.ts';

/** Whether the reproduction passes with the changes made. */
export type Works = (changes: Change[]) => Promise<boolean>;

const SINGLE_LIMIT = 24;
const BLOCK_LIMIT = 6;
const OMISSION_LIMIT = 12;

/**
 * Sets of changes to try, each as the parts that may be dropped from it. Reversing everything comes first, but on code
 * that has moved on it often breaks something else, so the rest look for a part that can be reversed alone.
 */
async function* attempts(pieces: Piece[]): AsyncGenerator<Change[][]> {
  const ways = ['merged', 'restored'] as const;
  const likeliest = pieces.slice(0, SINGLE_LIMIT);
  for (const way of ways) yield pieces.map((piece) => piece[way]);
  for (const way of ways) for (const piece of likeliest) yield [piece[way]];
  for (const path of new Set(likeliest.map((piece) => piece.path))) {
    for (const way of ways) yield pieces.filter((piece) => piece.path === path).map((piece) => piece[way]);
  }
  for (const piece of pieces.slice(0, BLOCK_LIMIT)) for (const block of await piece.blocks()) yield [block];
  for (const left of pieces.slice(0, OMISSION_LIMIT)) {
    yield pieces.filter((piece) => piece !== left).map((piece) => piece.merged);
  }
  for (const [at, one] of pieces.slice(0, BLOCK_LIMIT).entries()) {
    for (const other of pieces.slice(at + 1, BLOCK_LIMIT)) yield [one.merged, other.merged];
  }
}

/** The same changes as plain differences from today's code, without the lines that they would rewrite unchanged. */
async function asHunks(today: Today, changes: Change[]): Promise<Change[]> {
  const hunks: Change[] = changes.filter((change) => change.kind === 'file');
  for (const [path, lines] of await today.edited(changes)) {
    for (const hunk of hunksBetween(await today.lines(path), lines)) hunks.push({ kind: 'lines', path, ...hunk });
  }
  return hunks;
}

async function asLines(today: Today, hunks: Change[]): Promise<Change[]> {
  const lines: Change[] = [];
  for (const hunk of hunks) {
    if (hunk.kind === 'file') lines.push(hunk);
    else lines.push(...splitHunk(await today.lines(hunk.path), hunk).map((part) => ({ ...hunk, ...part })));
  }
  return lines;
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

/** The fewest lines of a working attempt, and then its other forms, in case that one breaks a test. */
async function* formsOf(today: Today, parts: Change[][], works: Works): AsyncGenerator<Change[]> {
  const needed = await ddmin(parts, (some) => works(some.flat()));
  const hunks = await ddmin(await asHunks(today, needed.flat()), works);
  const lines = await asLines(today, hunks);
  const fewest = await ddmin(lines, works);
  yield fewest;
  yield await fewestTokens(today, fewest, works);
  // A line taken alone can leave its neighbours inconsistent, and so can a hunk.
  yield hunks;
  yield await ddmin(lines.toReversed(), (some) => works(some.toReversed())).then((some) => some.toReversed());
  yield parts.flat();
}

/** Reversals that make the reproduction pass, found lazily. The same one may come more than once. */
export async function* workingReversals(today: Today, pieces: Piece[], works: Works): AsyncGenerator<Change[]> {
  for await (const attempt of attempts(pieces)) {
    const parts = attempt.filter((part) => part.length > 0);
    if (parts.length > 0 && (await works(parts.flat()))) yield* formsOf(today, parts, works);
  }
}
