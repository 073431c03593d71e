import { posix } from 'node:path';
import type { Flag } from '../../domain/proof.ts';
import { countOf, countRun } from '../../workspace/ecosystems/suite/results.ts';
import { namesTests, type SuiteRun } from '../compare-tests.ts';
import { isTestFile } from '../suite/left-out.ts';
import type { Candidate } from './candidate.ts';
import { listed } from './rules/rule.ts';

/** What shows that a run left tests out. `newFiles` may never have been part of the command. */
export function whyIncomplete({ results, unreached = [] }: SuiteRun, newFiles: string[] = []): string | undefined {
  const files = unreached.filter((path) => !newFiles.includes(path));
  return results.stopped ?? (files.length > 0 ? `it failed, and never opened ${listed(files)}` : undefined);
}

export function addedPaths({ changes }: Candidate): string[] {
  return changes.filter(({ status }) => status === 'added').map(({ path }) => path);
}

export function flagIncomplete(why: string | undefined): Flag[] {
  if (why === undefined) return [];
  const detail = `The tests are not known to have run to their end: ${why}. The fix may be sound, but could break a test that did not run: run the rest before you merge. For a whole run next time, mend or leave out the tests that fail without the fix, or set the project's \`test\` (or --test) to a command that goes on after a failure.`;
  return [{ rule: 'tests-stopped-early', level: 'review', detail }];
}

/** Failures that a base which stopped early may have had too. */
export function flagUncompared(names: string[]): Flag[] {
  const detail = `These tests fail with the fix, and the run without it stopped before passing them: ${listed(names)}. Run them without the fix: if they fail there too, the fix is not to blame.`;
  return names.length === 0 ? [] : [{ rule: 'tests-stopped-early', level: 'review', detail }];
}

/** A file that cannot load is like a test that fails. A whole package that the fix changes is left with no tests. */
export function flagUnloaded({ results }: SuiteRun, { fix }: Candidate): Flag[] {
  const names = results.cases.filter(({ unloaded }) => unloaded).map(({ name }) => name);
  const isChanged = (name: string): boolean => fix.some(({ path }) => name.endsWith(`/${posix.dirname(path)}`));
  const detail = `${listed(names)}: cannot be loaded or built, so the tests in there did not run.`;
  return names.length === 0
    ? []
    : [{ rule: 'tests-not-loaded', level: names.some(isChanged) ? 'review' : 'note', detail }];
}

/** The fix's new tests that the test command never opens, or that add nothing to its count. */
export function flagOutsideSuite(line: string, before: SuiteRun, after: SuiteRun, candidate: Candidate): Flag[] {
  const written = candidate.changes.filter(({ path, status }) => status !== 'deleted' && isTestFile(path));
  const size = ({ results }: SuiteRun): number => countRun(results) + countOf(results, 'skipped');
  const onlyAdds = written.every(({ status }) => status === 'added');
  const addsNothing = onlyAdds && namesTests(before) && size(after) === size(before);
  const outside = written.filter(({ path }) => addsNothing || after.unopened?.includes(path)).map(({ path }) => path);
  const detail = `${listed(outside)}: \`${line}\` does not run this test, so it will not guard against the bug's return.`;
  return outside.length === 0 ? [] : [{ rule: 'test-outside-suite', level: 'note', detail }];
}
