import type { FrozenFile } from '../../domain/reproduction.ts';
import { inlineTestsOf, moduleFinder } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type FileDiff, linesOf, textAfter, textBefore } from '../../workspace/git/parse-diff.ts';
import { overlay } from '../../workspace/git/trees.ts';
import { changesBetween, restorePaths } from '../proof/changes.ts';
import { pathsOf } from '../proof/rules/rule.ts';
import { EXPECTED_DATA } from '../proof/rules/tests.ts';

/** A change, taken apart into its tests and the rest. */
export interface SplitChange {
  base: string;
  /** The whole change. */
  tree: string;
  /** The base with the change's tests, and nothing else of it. */
  testsTree: string;
  changes: FileDiff[];
  /** Tests, their helpers and their data. */
  testFiles: FileDiff[];
  /** Source files in which inline tests or doctests changed. */
  testHolders: FileDiff[];
  /** The files that are no `testFiles`. */
  rest: FileDiff[];
}

export const languageOf = moduleFinder('source');

export function isTestMaterial(path: string): boolean {
  return isTestPath(path) || (EXPECTED_DATA.test(path) && !isCodePath(path));
}

/** The numbers of the lines that are documentation, in a language that has doctests. */
export function docLines(path: string, source: string): Set<number> {
  const docs = languageOf(path)?.doctests?.docs;
  const numbers = new Set<number>();
  let [line, offset] = [1, 0];
  for (const { 0: text, index } of docs ? source.matchAll(docs) : []) {
    line += source.slice(offset, index).split('\n').length - 1;
    offset = index;
    for (const at of text.trimEnd().split('\n').keys()) numbers.add(line + at);
  }
  return numbers;
}

function examplesIn(path: string, source: string): string[] {
  const doctests = languageOf(path)?.doctests;
  if (!doctests) return [];
  const { docs, example } = doctests;
  return [...source.matchAll(docs)].flatMap(([text]) => (example.test(text) ? [text.slice(text.search(example))] : []));
}

/** The file as it was, with the change's tests in it. Null if the change adds or alters none there. */
export function withOwnTests(file: FileDiff): string | null {
  const { path } = file;
  const [before, after] = [textBefore(file), textAfter(file)];
  const known = examplesIn(path, before);
  const hasDoctests = examplesIn(path, after).some((example) => !known.includes(example));
  const inline = inlineTestsOf(path);
  // An extract always has the test module's helpers, so it is compared with that of no change.
  const tests = inline?.extract(after, before, () => true) ?? '';
  const hasInline = tests !== '' && tests !== inline?.extract(before, before, () => true);
  if (!hasDoctests && !hasInline) return null;

  const [oldDocs, newDocs] = [docLines(path, before), docLines(path, after)];
  const added = linesOf(file, 'added').filter(({ newLine }) => !newDocs.has(newLine));
  const removed = linesOf(file, 'removed').filter(({ oldLine }) => !oldDocs.has(oldLine));
  const source = hasDoctests ? textAfter(file, [{ path, line: 1, added, removed }]) : before;
  return inline && hasInline ? inline.insert(source, tests) : source;
}

/** `isCheck` names more files that count as tests, such as a script that a reproduction runs. */
export async function splitChange(
  mirror: Mirror,
  base: string,
  head: string,
  isCheck: (file: FileDiff) => boolean = () => false,
): Promise<SplitChange> {
  const tree = await mirror.treeOf(head);
  const changes = await changesBetween(mirror, base, tree);
  const testFiles = changes.filter((file) => isTestMaterial(file.path) || isCheck(file));
  const rest = changes.filter((file) => !testFiles.includes(file));
  const testHolders: FileDiff[] = [];
  const merged: FrozenFile[] = [];
  for (const file of rest) {
    const content = withOwnTests(file);
    if (content === null) continue;
    testHolders.push(file);
    if (file.status === 'modified') merged.push({ path: file.path, content });
  }
  const apart = (await restorePaths(mirror, base, tree, pathsOf(rest))) ?? base;
  return { base, tree, testsTree: await overlay(mirror, apart, merged), changes, testFiles, testHolders, rest };
}

/** The paths of the tests that the change adds or alters. To delete one is to bring none. */
export function testPathsOf({ testFiles, testHolders }: SplitChange): string[] {
  return pathsOf([...testFiles.filter(({ status }) => status !== 'deleted'), ...testHolders]).sort();
}
