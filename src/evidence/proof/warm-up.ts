import type { Timings } from '../../domain/proof.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { testCommand } from '../run-suite.ts';
import { Baseline, type ProofContext } from './baseline.ts';
import { orStalled, Stalled, withProofWorkspace } from './proof-workspace.ts';

/** Does the part of a proof that needs no fix and no reproduction. Null if the tests did not run to their end. */
export async function runBaseTests(
  workspaces: WorkspaceFactory,
  base: string,
  { memo, signal }: ProofContext,
): Promise<Timings | null> {
  const command = await testCommand(workspaces, base);
  if (!command) return null;
  const kind = (await workspaces.trusts(base)) ? 'trusted' : 'private';
  const start = Date.now();
  const time = async (baseline: Baseline): Promise<Timings | null> => {
    const suite = await orStalled(baseline.suite(command));
    if (suite instanceof Stalled || suite.run.outcome !== 'exited') return null;
    const testMs = suite.run.durationMs;
    return { setUpMs: Math.max(0, Date.now() - start - testMs), testMs };
  };
  return withProofWorkspace(workspaces, base, signal, (one) => time(new Baseline(workspaces, base, one, memo)), kind);
}
