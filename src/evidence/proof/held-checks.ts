import { type RunResult, succeeded } from '../../domain/command.ts';
import type { Proof } from '../../domain/proof.ts';
import type { Check } from '../../domain/side-by-side.ts';
import { firstLine, truncate } from '../../domain/text.ts';
import { diffTrees } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { describeFailure } from '../failure.ts';
import { noTestRan } from '../faults/environment-fault.ts';
import { withSideBySide } from '../side-by-side.ts';

type Results = NonNullable<Proof['heldChecks']>;

/** Runs the checks that stopped earlier fixes on `tree`. Their files are laid over it for the run, and do not ship. */
export async function runHeldChecks(
  workspaces: WorkspaceFactory,
  { base, tree, checks }: { base: string; tree: string; checks: Check[] },
  signal?: AbortSignal,
): Promise<Results> {
  if (checks.length === 0) return [];
  const side = { label: 'fix', commit: base, patch: await diffTrees(workspaces.mirror, base, tree) };
  return withSideBySide(workspaces, [side], async (sandbox) => {
    const results: Results = [];
    for (const check of checks) results.push(...(await sandbox.run(check, signal)).map((run) => ({ check, run })));
    return results;
  });
}

function whyNotPassed(run: RunResult): string | null {
  return succeeded(run) ? noTestRan(run.output) : describeFailure(run).line;
}

/** How these results end a proof; null if every check passed. */
export function endingOfChecks(results: Results): Pick<Proof, 'outcome' | 'summary'> | null {
  const refused = results.find(({ run }) => run.outcome === 'refused');
  const failures = results.flatMap(({ check, run }) => {
    const why = run.outcome !== 'refused' && whyNotPassed(run);
    return why ? [`"${check.purpose}" (${truncate(why, 200)})`] : [];
  });
  if (failures.length > 0) {
    return { outcome: 'failed', summary: `The fix fails a check of the validator's: ${failures.join(', ')}.` };
  }
  if (!refused) return null;
  const summary = `The validator's check "${refused.check.purpose}" could not run: ${firstLine(refused.run.output)}`;
  return { outcome: 'unfinished', summary };
}
