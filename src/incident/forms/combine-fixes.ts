import type { Finding } from '../../domain/case-file.ts';
import { frozenFiles, type Reproduction } from '../../domain/reproduction.ts';
import { carryFix } from '../../workspace/commit/carry-fix.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { diffTrees, overlay } from '../../workspace/git/trees.ts';

export type Combined = { patch: string } | { problem: string };

/** Merges the findings' fixes three ways. Each brings its doctor's test, unless that is the `frozen` one's file. */
export async function combineFixes(
  mirror: Mirror,
  base: string,
  findings: Pick<Finding, 'id' | 'patch' | 'reproduction'>[],
  frozen: Reproduction | null,
): Promise<Combined> {
  let tree = await mirror.treeOf(base);
  for (const { id, patch } of findings) {
    const merged = await carryFix(mirror, { base, diff: patch ?? '' }, tree);
    if (!merged.ok)
      return { problem: `the fix of ${id} conflicts with the others or adds nothing to them; leave it out.` };
    tree = merged.tree;
  }
  const taken = frozenFiles(frozen).map(({ path }) => path);
  const tests = findings.flatMap(({ reproduction }) => frozenFiles(reproduction));
  const whole = await overlay(
    mirror,
    tree,
    tests.filter(({ path }) => !taken.includes(path)),
  );
  return { patch: await diffTrees(mirror, base, whole) };
}
