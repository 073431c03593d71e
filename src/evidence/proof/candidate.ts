import { frozenFiles, frozenPaths, type Reproduction } from '../../domain/reproduction.ts';
import { firstLine } from '../../domain/text.ts';
import { isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { FileDiff } from '../../workspace/git/parse-diff.ts';
import { applyPatch, changedPaths, diffTrees, overlay } from '../../workspace/git/trees.ts';
import { changesBetween, restorePaths } from './changes.ts';
import { isRunnerConfig } from './rules/test-command.ts';

export interface Candidate {
  base: string;
  /** The base, the fix and the reproduction's files. */
  tree: string;
  diff: string;
  /** All that would ship. */
  changes: FileDiff[];
  /** The same without the reproduction's files. */
  fix: FileDiff[];
  /** Files of the reproduction that the patch gives another content. */
  tampered: string[];
}

export type Built = { ok: true; candidate: Candidate } | { ok: false; reason: string };

export async function buildCandidate(
  mirror: Mirror,
  base: string,
  patch: string,
  reproduction: Reproduction | null,
): Promise<Built> {
  const files = frozenFiles(reproduction);
  const applied = await applyPatch(mirror, base, patch);
  if (!applied.ok) return { ok: false, reason: firstLine(applied.reason).replace(/^error: /, '') };
  const tree = await overlay(mirror, applied.tree, files);
  const patched = new Set(await changedPaths(mirror, base, applied.tree));
  const frozen = frozenPaths(files);
  const tampered = (await changedPaths(mirror, applied.tree, tree)).filter(
    (path) => patched.has(path) && frozen.includes(path),
  );
  const changes = await changesBetween(mirror, base, tree);
  const fix = changes.filter(({ path }) => !files.some((file) => file.path === path));
  if (frozen.length < files.length) {
    // A source file with frozen tests in it is part of the fix for all its other changes.
    const beside = await changesBetween(mirror, await overlay(mirror, base, files), tree);
    fix.push(...beside.filter(({ path }) => files.some((file) => file.path === path)));
  }
  return { ok: true, candidate: { base, tree, diff: await diffTrees(mirror, base, tree), changes, fix, tampered } };
}

/** The candidate with the tests among `changes` put back as they were; null if it changes none. */
export async function withoutTestChanges(
  mirror: Mirror,
  { base, tree }: Candidate,
  changes: FileDiff[],
): Promise<string | null> {
  const paths = changes.map(({ path }) => path).filter((path) => isTestPath(path) || isRunnerConfig(path));
  return paths.length === 0 ? null : restorePaths(mirror, base, tree, paths);
}
