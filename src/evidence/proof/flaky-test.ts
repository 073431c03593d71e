import type { Flag } from '../../domain/proof.ts';
import { type FrozenFile, frozenFiles, type Reproduction } from '../../domain/reproduction.ts';
import { inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isDocPath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { type FileDiff, textAfter, textBefore } from '../../workspace/git/parse-diff.ts';
import type { Symptom } from './baseline.ts';
import type { Candidate } from './candidate.ts';
import { howLoosened } from './kept-assertions.ts';
import { flagAt, listed, pathsOf } from './rules/rule.ts';
import { isRunnerConfig } from './rules/test-command.ts';
import { EXPECTED_DATA } from './rules/tests.ts';

/** The frozen files that are the base's own tests, unchanged. A fix may edit those if they are flaky. */
export async function committedTests(mirror: Mirror, base: string, files: FrozenFile[]): Promise<string[]> {
  const paths: string[] = [];
  for (const { path, content, form } of files) {
    if (!form && isTestPath(path) && (await mirror.readFile(base, path))?.toString() === content) paths.push(path);
  }
  return paths;
}

export function withoutFiles(reproduction: Reproduction, paths: string[]): Reproduction {
  if (reproduction.kind !== 'command') return reproduction;
  return { ...reproduction, files: frozenFiles(reproduction).filter(({ path }) => !paths.includes(path)) };
}

function isTestChange(file: FileDiff): boolean {
  if (isTestPath(file.path) || isRunnerConfig(file.path)) return true;
  const inline = inlineTestsOf(file.path);
  return inline !== undefined && inline.product(textBefore(file)) === inline.product(textAfter(file));
}

export function changesOnlyTests({ fix }: Candidate): boolean {
  return fix.some(isTestChange) && fix.every((file) => isTestChange(file) || isDocPath(file.path));
}

function howWeakened(file: FileDiff): string | null {
  if (file.status === 'added' && !isRunnerConfig(file.path)) return null;
  if (EXPECTED_DATA.test(file.path) && !isCodePath(file.path)) return 'changes the data that a test expects';
  return howLoosened(file.path, textBefore(file), textAfter(file));
}

/** For a fix that passes only with its changes to a flaky test. Runs cannot show that the test still means as much. */
export function flagFlakyTestFix({ fix }: Candidate, { failures, runs }: Symptom, passes: number): Flag[] {
  const tests = fix.filter(isTestChange);
  const refusals = tests.flatMap((file) => {
    const how = howWeakened(file);
    const what = `${how}. A fix to a flaky test keeps every assertion as it is, and removes the cause of the chance.`;
    return flagAt('loosens-flaky-test', 'refuse', how ? [file.path] : [], what);
  });
  if (refusals.length > 0) return refusals;
  const detail = `${listed(pathsOf(tests))}: the fix edits the test that is the reproduction. It fails ${failures} times of ${runs} on the base, and must pass ${passes} times in a row with its assertions kept. Check that it still tests what it did, and that the fault was not the product's.`;
  return [{ rule: 'mends-flaky-test', level: 'review', detail }];
}
