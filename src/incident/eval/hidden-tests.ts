import type { FrozenFile } from '../../domain/reproduction.ts';
import { type SplitChange, splitChange } from '../../evidence/change-proof/split-change.ts';
import { restorePaths } from '../../evidence/proof/changes.ts';
import { pathsOf } from '../../evidence/proof/rules/rule.ts';
import { inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { textAfter, textBefore } from '../../workspace/git/parse-diff.ts';
import { copyChanges, overlay } from '../../workspace/git/trees.ts';

function inlineTestsIn({ testHolders }: SplitChange): FrozenFile[] {
  return testHolders.flatMap((file) => {
    const content = inlineTestsOf(file.path)?.extract(textAfter(file), textBefore(file), () => true);
    return content ? [{ path: file.path, content, form: 'tests' as const }] : [];
  });
}

/** `treeish` with the tests that the real fix adds, alters and removes. */
export async function withHiddenTests(mirror: Mirror, real: SplitChange, treeish: string): Promise<string> {
  const onlyTests = (await restorePaths(mirror, real.base, real.tree, pathsOf(real.rest))) ?? real.testsTree;
  return overlay(mirror, await copyChanges(mirror, real.base, onlyTests, treeish), inlineTestsIn(real));
}

/** The tree to grade a fix by. What the fix did to test files is undone, so that it cannot have eased one. */
export async function gradedTree(mirror: Mirror, real: SplitChange, fixed: string): Promise<string> {
  const { testFiles } = await splitChange(mirror, real.base, fixed);
  return withHiddenTests(mirror, real, (await restorePaths(mirror, real.base, fixed, pathsOf(testFiles))) ?? fixed);
}
