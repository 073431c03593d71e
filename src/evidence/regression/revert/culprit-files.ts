import { splitNul } from '../../../workspace/git/git.ts';
import type { Mirror, TreeEntry } from '../../../workspace/git/mirror.ts';
import { type BaseTree, entriesByPath } from './base-tree.ts';

/** A file that the culprit changed. */
export interface CulpritFile {
  before: TreeEntry | undefined;
  after: TreeEntry | undefined;
  /** Where the file is now, or would be if it still existed. */
  path: string;
}

/** From old path to new. */
async function renames(mirror: Mirror, from: string, to: string): Promise<Map<string, string>> {
  const flags = ['-r', '-z', '-M40%', '-l2000', '--diff-filter=R', '--name-status'];
  const fields = splitNul(await mirror.text(['diff-tree', ...flags, from, to]));
  return new Map(fields.flatMap((_, at) => (at % 3 === 0 ? [[fields[at + 1] ?? '', fields[at + 2] ?? '']] : [])));
}

/** A file that the culprit renamed appears twice: once for its edits, and once as gone from its old place. */
export async function culpritFiles(baseTree: BaseTree, parent: string, culprit: string): Promise<CulpritFile[]> {
  const { mirror } = baseTree;
  const [before, after] = [await entriesByPath(mirror, parent), await entriesByPath(mirror, culprit)];
  const oldNames = new Map([...(await renames(mirror, parent, culprit))].map(([from, to]) => [to, from]));
  const newNames = await renames(mirror, culprit, baseTree.commit);
  return [...new Set([...after.keys(), ...before.keys()])]
    .map((path) => ({
      before: before.get(oldNames.get(path) ?? path),
      after: after.get(path),
      path: newNames.get(path) ?? path,
    }))
    .filter((file) => file.before?.blob !== file.after?.blob || file.before?.mode !== file.after?.mode);
}

/** Lines added plus lines removed. A binary file counts as one. */
export async function changedLines(mirror: Mirror, from: string, to: string): Promise<number> {
  const listing = await mirror.text(['diff-tree', '-r', '-M', '--numstat', from, to]);
  const counts = [...listing.matchAll(/^(\d+|-)\t(\d+|-)\t/gm)];
  return counts.reduce((sum, [, added, removed]) => sum + (added === '-' ? 1 : Number(added) + Number(removed)), 0);
}
