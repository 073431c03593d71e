import { firstLine, shortSha } from '../../domain/text.ts';
import { splitNul } from '../git/git.ts';
import type { Mirror } from '../git/mirror.ts';
import { type Applied, applyPatch, withIndex } from '../git/trees.ts';
import { commitEnvironment } from './ensure-commit.ts';

type Merge = { tree: string } | { conflicts: string[] };

/** The tree of `head` with a fix that was made at `base`, merged three ways. */
export async function carryFix(mirror: Mirror, fix: { base: string; diff: string }, head: string): Promise<Applied> {
  const fixed = await applyPatch(mirror, fix.base, fix.diff);
  if (!fixed.ok) {
    return {
      ok: false,
      reason: `The fix does not apply at its own base, ${shortSha(fix.base)} (${firstLine(fixed.reason)}).`,
    };
  }
  const merge = (await mergeTrees(mirror, fix.base, head, fixed.tree)) ?? (await applyThreeWay(mirror, head, fix.diff));
  const at = `the default branch at ${shortSha(head)}`;
  if ('conflicts' in merge) {
    const where = merge.conflicts.length > 0 ? `, in ${[...new Set(merge.conflicts)].join(', ')}` : '';
    return { ok: false, reason: `The fix conflicts with ${at}${where}.` };
  }
  if (merge.tree === (await mirror.treeOf(head))) return { ok: false, reason: `The fix is already on ${at}.` };
  return { ok: true, tree: merge.tree };
}

/** Follows renames. Null if this git has no `merge-tree --write-tree`, which came in 2.38. */
async function mergeTrees(mirror: Mirror, base: string, head: string, fixed: string): Promise<Merge | null> {
  // Before 2.40 the merge base cannot be named, so both sides are made its children.
  const env = commitEnvironment({ date: '2000-01-01T00:00:00Z' });
  const child = (treeish: string): Promise<string> =>
    mirror.value(['commit-tree', '-p', base, '-m', 'carry', `${treeish}^{tree}`], { env });
  const sides = [await child(head), await child(fixed)];
  const result = await mirror.try(['merge-tree', '--write-tree', '--name-only', '--no-messages', '-z', ...sides]);
  const [tree, ...conflicts] = splitNul(result.stdout.toString());
  if (!tree) return null;
  return result.exitCode === 0 ? { tree } : { conflicts };
}

function applyThreeWay(mirror: Mirror, head: string, diff: string): Promise<Merge> {
  return withIndex(mirror, head, async (env) => {
    const result = await mirror.try(['apply', '--cached', '--3way', '--whitespace=nowarn', '-'], { env, input: diff });
    if (result.exitCode === 0) return { tree: await mirror.value(['write-tree'], { env }) };
    const unmerged = splitNul(await mirror.text(['ls-files', '--unmerged', '-z'], { env }));
    return { conflicts: unmerged.map((entry) => entry.slice(entry.indexOf('\t') + 1)) };
  });
}
