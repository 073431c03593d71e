import type { Mirror } from '../../workspace/git/mirror.ts';
import { type FileDiff, parseDiff } from '../../workspace/git/parse-diff.ts';
import { applyPatch, diffTrees, readDiff } from '../../workspace/git/trees.ts';

const WHOLE_FILE = '--unified=100000000';

/** The files that differ between two trees, each with its whole text as context. */
export async function changesBetween(mirror: Mirror, from: string, to: string): Promise<FileDiff[]> {
  return parseDiff(String(await readDiff(mirror, ['diff-tree', '-r', '-p', WHOLE_FILE, '--no-renames', from, to])));
}

/** `tree` with `paths` as they are in `base`; null where they cannot be had apart, as when a file became a folder. */
export async function restorePaths(
  mirror: Mirror,
  base: string,
  tree: string,
  paths: string[],
): Promise<string | null> {
  if (paths.length === 0) return tree;
  const applied = await applyPatch(mirror, base, await diffTrees(mirror, base, tree, paths));
  return applied.ok ? applied.tree : null;
}

/** The lines, trimmed, that recent commits took out of `path`. */
export async function formerLines(mirror: Mirror, base: string, path: string): Promise<Set<string>> {
  const args = ['log', '-300', '--follow', '--format=', '-p', '-U0', '--no-ext-diff', base, '--', path];
  const log = await mirror.text(args, { env: { GIT_LITERAL_PATHSPECS: '1' } });
  return new Set(log.split('\n').flatMap((line) => (line.startsWith('-') ? [line.slice(1).trim()] : [])));
}
