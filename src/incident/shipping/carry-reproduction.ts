import type { CaseFile } from '../../domain/case-file.ts';
import { frozenFiles, type Reproduction } from '../../domain/reproduction.ts';
import { carryFix } from '../../workspace/commit/carry-fix.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { diffTrees, overlay } from '../../workspace/git/trees.ts';

/** The reproduction with its files as a merge has them. The frozen ones would undo what people have added to them. */
export async function reproductionIn(
  mirror: Mirror,
  reproduction: Reproduction | null | undefined,
  tree: string,
): Promise<Reproduction | null> {
  if (reproduction?.kind !== 'command') return reproduction ?? null;
  const files = reproduction.files.map(async (frozen) => {
    const content = frozen.form === 'tests' ? null : await mirror.readFile(tree, frozen.path);
    return content ? { ...frozen, content: content.toString(frozen.form === 'base64' ? 'base64' : 'utf8') } : frozen;
  });
  return { ...reproduction, files: await Promise.all(files) };
}

/** The reproduction merged onto `head`, apart from the fix, so that no edit of the fix can change it. */
export async function carryReproduction(
  mirror: Mirror,
  { incident: { base }, reproduction }: CaseFile,
  head: string,
): Promise<Reproduction | null> {
  const files = frozenFiles(reproduction);
  if (head === base || files.length === 0) return reproduction;
  const diff = await diffTrees(mirror, base, await overlay(mirror, base, files));
  if (diff === '') return reproductionIn(mirror, reproduction, head);
  const carried = await carryFix(mirror, { base, diff }, head);
  return carried.ok ? reproductionIn(mirror, reproduction, carried.tree) : reproduction;
}
