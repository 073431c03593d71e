import type { Command } from '../../domain/command.ts';
import type { TestRef } from '../../domain/failing-tests.ts';
import { NO_RESULTS } from '../../workspace/ecosystems/suite/results.ts';
import { applyPatch } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { runSuite } from '../run-suite.ts';
import { statusIn } from './test-status.ts';

export interface Blamed {
  base: string;
  culprit: string;
  /** The reversal that mends the tests which were searched with, if there is one. */
  patch: string | null;
}

/** Of the `broken` tests, those that the reversal mends, and those of the rest that began to fail with the culprit. */
export function testsOfCulprit(
  workspaces: WorkspaceFactory,
  command: Command,
  { base, culprit, patch }: Blamed,
  broken: TestRef[],
  signal?: AbortSignal,
): Promise<{ mended: TestRef[]; unmended: TestRef[] }> {
  const { mirror } = workspaces;
  return workspaces.use(async (workspace) => {
    const runOn = async (commit: string, tree?: string): Promise<ReturnType<typeof statusIn>> => {
      await workspace.checkout(commit, tree);
      const failed = await workspace.setUp(signal);
      return statusIn(failed ? NO_RESULTS : (await runSuite(workspace, command, { signal })).results);
    };
    const applied = patch ? await applyPatch(mirror, base, patch) : null;
    const withFix = applied?.ok ? await runOn(base, applied.tree) : null;
    const mended = broken.filter((test) => withFix?.(test) === 'passed');
    const parent = await mirror.find(`${culprit}^`);
    if (mended.length === broken.length || !parent) return { mended, unmended: [] };
    const [before, after] = [await runOn(parent), await runOn(culprit)];
    const began = (test: TestRef): boolean => after(test) === 'failed' && before(test) !== 'failed';
    return { mended, unmended: broken.filter((test) => !mended.includes(test) && began(test)) };
  }, 'private');
}
