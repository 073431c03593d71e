import { setImmediate as breathe } from 'node:timers/promises';
import { inlineTestsOf } from '../../../workspace/ecosystems/ecosystems.ts';
import { isGeneratedPath, isLockFile, isProductPath } from '../../../workspace/ecosystems/paths.ts';
import type { Leads } from '../clues.ts';
import { passageOf, scorePassages } from '../wording.ts';
import { type BaseTree, type Change, linesOf } from './base-tree.ts';
import { type CulpritFile, culpritFiles } from './culprit-files.ts';
import type { DependencyReversal } from './dependency-reversal.ts';
import { applyHunks, hunksBetween, type Splice } from './hunks.ts';
import { type Block, blocksAround } from './layout.ts';
import { mergeHunk, type PassageLocation, restoreBlock, restoreHunk } from './transplant.ts';

/** One hunk or file of the culprit, and the ways to reverse it on today's code, from the gentlest on. */
export interface Piece {
  path: string;
  merged: Change[];
  restored: Change[];
  /** Each puts back a whole block around the hunk, innermost first. */
  blocks(): Promise<Change[][]>;
  /** The code concerned, to rank the piece by. */
  text: string;
  /** It only changes tests that stand in a source file, so it cures nothing by itself. */
  onlyTests?: boolean;
}

const CONTEXT = 8;
const BLOCK_LIMIT = 200;
const HUNK_LIMIT = 400;
const HOME_LIMIT = 6;
const DISTINCTIVE_LENGTH = 16;
const WEAKEST_MATCH = 0.6;
/** The share of a passage's lines that must be found in its own file for no other file to be searched. */
const STAYED = 0.8;

interface Scene {
  baseTree: BaseTree;
  leads: Leads;
  mayChange(path: string): boolean;
}

async function locationIn(
  scene: Scene,
  path: string,
  old: string[],
  { start, end }: Block,
): Promise<PassageLocation | null> {
  const text = scene.mayChange(path) ? await scene.baseTree.text(path) : null;
  if (!text) return null;
  await breathe();
  const from = Math.max(0, start - CONTEXT);
  const passage = old.slice(from, end + CONTEXT);
  const { score, pairs } = text.find(passage);
  // A tiny file cannot score much, so being found whole is enough.
  if (score < WEAKEST_MATCH && pairs.size < Math.max(1, passage.length)) return null;
  return { path, lines: text.lines, score, pairs: new Map([...pairs].map(([at, to]) => [at + from, to])) };
}

/** Where the lines of `block` are now: in `path`, or in the file that they have moved to. */
async function locationOf(scene: Scene, path: string, old: string[], block: Block): Promise<PassageLocation | null> {
  const { loaded, suspects } = scene.leads;
  const passage = old.slice(Math.max(0, block.start - CONTEXT), block.end + CONTEXT).map((line) => line.trim());
  const own = await locationIn(scene, path, old, block);
  if (own && own.pairs.size >= passage.length * STAYED) return own;
  const holders = await scene.baseTree.holders(passage.filter((line) => line.length >= DISTINCTIVE_LENGTH));
  const homes = [holders.filter((home) => !isGeneratedPath(home)), suspects].flatMap((paths) =>
    paths.filter(scene.mayChange).slice(0, HOME_LIMIT),
  );
  const locations = own ? [own] : [];
  for (const home of new Set([...homes, ...holders.filter((holder) => loaded.includes(holder))])) {
    const location = home === path ? null : await locationIn(scene, home, old, block);
    if (location) locations.push(location);
  }
  // Of two copies, only the one that the reproduction loads can make it pass.
  const worth = (location: PassageLocation): number =>
    location.score * (loaded.includes(location.path) ? 1.5 : 1) * (location === own ? 1.1 : 1);
  return locations.sort((a, b) => worth(b) - worth(a))[0] ?? null;
}

function edits({ path }: PassageLocation, hunks: Splice[]): Change[] {
  return hunks.map((hunk) => ({ kind: 'lines', path, ...hunk }));
}

async function blockReversals(scene: Scene, path: string, before: string[], at: number): Promise<Change[][]> {
  const reversals: Change[][] = [];
  for (const block of blocksAround(before, at).filter(({ start, end }) => end - start <= BLOCK_LIMIT)) {
    const location = await locationOf(scene, path, before, block);
    if (location) reversals.push(edits(location, restoreBlock(before, block, location)));
  }
  return reversals;
}

async function hunkPieces(scene: Scene, path: string, before: string[], after: string[]): Promise<Piece[]> {
  const pieces: Piece[] = [];
  const untouched = (await scene.baseTree.lines(path)).join('') === after.join('') && scene.baseTree.entries.has(path);
  const inline = inlineTestsOf(path);
  const product = inline?.product(after.join(''));
  let shift = 0;
  for (const hunk of hunksBetween(after, before).slice(0, HUNK_LIMIT)) {
    const at = hunk.start + shift;
    shift += hunk.items.length - (hunk.end - hunk.start);
    const location = untouched ? null : await locationOf(scene, path, after, hunk);
    const exact: Change[] = untouched ? [{ kind: 'lines', path, ...hunk }] : [];
    pieces.push({
      path: location?.path ?? path,
      merged: location ? edits(location, mergeHunk(after, hunk, location)) : exact,
      restored: location ? edits(location, restoreHunk(after, hunk, location)) : exact,
      blocks: () => blockReversals(scene, path, before, at),
      text: [...after.slice(Math.max(0, hunk.start - CONTEXT), hunk.end), ...hunk.items].join(''),
      onlyTests: inline && inline.product(applyHunks(after, [hunk]).join('')) === product,
    });
  }
  return pieces;
}

async function piecesOfFile(scene: Scene, { before, after, path }: CulpritFile): Promise<Piece[]> {
  const { mirror, entries } = scene.baseTree;
  const [was, became] = [await linesOf(mirror, before), await linesOf(mirror, after)];
  const whole = (entry: typeof before): Piece => {
    const changes: Change[] = [{ kind: 'file', path, entry: entry ?? null }];
    return { path, merged: changes, restored: changes, blocks: async () => [], text: path };
  };
  if (!was || !became || isLockFile(path)) return [whole(before)];
  const pieces = await hunkPieces(scene, path, was, became);
  const now = entries.get(path);
  return before && now && before.mode !== after?.mode ? [...pieces, whole({ ...now, mode: before.mode })] : pieces;
}

/** Manifests and lock files are one piece, which is never taken apart. */
async function piecesOfGroup(group: DependencyReversal): Promise<Piece[]> {
  const change = await group.whole();
  if (!change) return [];
  const text = group.updates.map(({ name }) => name).join(' ');
  return [{ path: change.path, merged: [change], restored: [change], blocks: async () => [], text }];
}

/** The culprit's changes to the product, likeliest to matter first. Tests, docs and `frozen` files are left out. */
export async function piecesOf(
  baseTree: BaseTree,
  commits: { parent: string; culprit: string },
  leads: Leads,
  frozen: string[],
  dependencies: DependencyReversal[],
): Promise<Piece[]> {
  const mayChange = (path: string): boolean =>
    isProductPath(path) && !frozen.includes(path) && !dependencies.some((group) => group.holds(path));
  const scene = { baseTree, leads, mayChange };
  const loads = (path: string): number => Number(leads.loaded.includes(path));
  const files = (await culpritFiles(baseTree, commits.parent, commits.culprit)).filter(({ path }) =>
    scene.mayChange(path),
  );
  const pieces: Piece[] = [];
  for (const group of dependencies) pieces.push(...(await piecesOfGroup(group)));
  for (const file of files.sort((a, b) => loads(b.path) - loads(a.path))) {
    if (pieces.length < HUNK_LIMIT) pieces.push(...(await piecesOfFile(scene, file)));
  }
  const scores = scorePassages(
    pieces.map(({ text }) => passageOf(text, leads.terms)),
    leads.terms,
  );
  return pieces
    .map((piece, at) => ({ piece, score: scores[at] ?? 0 }))
    .sort((a, b) => loads(b.piece.path) - loads(a.piece.path) || b.score - a.score)
    .map(({ piece }) => piece);
}
