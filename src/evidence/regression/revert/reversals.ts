import type { BaseTree, Change } from './base-tree.ts';
import type { Piece } from './pieces.ts';
import { type PassesWith, shrunkForms, splitReversal } from './shrink.ts';

const SINGLE_LIMIT = 24;
const BLOCK_LIMIT = 6;
const OMISSION_LIMIT = 12;
const STATEMENT_LIMIT = 8;
/** The most lines between two hunks that are taken for one edit. */
const NEAR = 8;

/** Hunks close to each other often compile only together. The group of the likeliest piece comes first. */
function neighbourhoods(pieces: Piece[]): Piece[][] {
  const placed = pieces.flatMap((piece) => {
    const edits = piece.merged.filter((change) => change.kind === 'lines');
    const [first, last] = [edits[0], edits.at(-1)];
    return first && last ? [{ piece, start: first.start, end: last.end }] : [];
  });
  placed.sort((a, b) => a.piece.path.localeCompare(b.piece.path) || a.start - b.start);
  const groups: Piece[][] = [];
  for (const [at, { piece, start }] of placed.entries()) {
    const above = placed[at - 1];
    if (above?.piece.path === piece.path && start - above.end <= NEAR) groups.at(-1)?.push(piece);
    else groups.push([piece]);
  }
  const byLikelihood = new Set(pieces.flatMap((piece) => groups.filter((group) => group.includes(piece))));
  return [...byLikelihood].filter((group) => group.length > 1);
}

/** Old code may use names that are gone, and still hold the one statement that was lost. */
async function* loneStatements(baseTree: BaseTree, piece: Piece): AsyncGenerator<Change[]> {
  for (const changes of [piece.merged, ...(await piece.blocks())]) {
    const { hunks, isSound } = await splitReversal(baseTree, changes);
    yield* hunks.flat().filter(isSound).slice(0, STATEMENT_LIMIT);
  }
}

/**
 * Sets of changes to try. Reversing everything comes first, but on code
 * that has moved on it often breaks something else, so the rest look for a part that can be reversed alone.
 */
async function* attempts(baseTree: BaseTree, all: Piece[]): AsyncGenerator<Change[]> {
  const pieces = all.filter(({ onlyTests }) => !onlyTests);
  const ways = ['merged', 'restored'] as const;
  const likeliest = pieces.slice(0, SINGLE_LIMIT);
  for (const way of ways) yield pieces.flatMap((piece) => piece[way]);
  // Today's tests in a source file may not compile with its old code.
  if (pieces.length < all.length) for (const way of ways) yield all.flatMap((piece) => piece[way]);
  for (const way of ways) for (const piece of likeliest) yield piece[way];
  for (const group of neighbourhoods(pieces).slice(0, BLOCK_LIMIT)) {
    for (const way of ways) yield group.flatMap((piece) => piece[way]);
  }
  for (const path of new Set(likeliest.map((piece) => piece.path))) {
    for (const way of ways) yield pieces.filter((piece) => piece.path === path).flatMap((piece) => piece[way]);
  }
  for (const piece of pieces.slice(0, BLOCK_LIMIT)) yield* await piece.blocks();
  for (const piece of pieces.slice(0, BLOCK_LIMIT)) yield* loneStatements(baseTree, piece);
  for (const left of pieces.slice(0, OMISSION_LIMIT)) {
    yield pieces.filter((piece) => piece !== left).flatMap((piece) => piece.merged);
  }
  for (const [at, one] of pieces.slice(0, BLOCK_LIMIT).entries()) {
    for (const other of pieces.slice(at + 1, BLOCK_LIMIT)) yield [...one.merged, ...other.merged];
  }
}

/** Reversals that make the reproduction pass, found lazily. The same one may come more than once. */
export async function* workingReversals(
  baseTree: BaseTree,
  pieces: Piece[],
  works: PassesWith,
): AsyncGenerator<Change[]> {
  const whole: Change[][] = [];
  for await (const changes of attempts(baseTree, pieces)) {
    if (changes.length === 0 || !(await works(changes))) continue;
    whole.push(changes);
    yield* shrunkForms(baseTree, await splitReversal(baseTree, changes), works);
  }
  yield* whole;
}
