import type { Rerun } from '../../domain/after-merge.ts';
import { succeeded } from '../../domain/command.ts';
import type { Proof } from '../../domain/proof.ts';
import { frozenFiles, type Reproduction, type ReproductionRun } from '../../domain/reproduction.ts';
import { shortSha, truncate } from '../../domain/text.ts';
import { overlay } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { describeFailure, whyUnusable } from '../failure.ts';
import { describeFault } from '../faults/environment-fault.ts';
import { faultOfReproduction } from '../faults/reported.ts';
import { checkMended } from './check-reproduction.ts';
import { orStalled, Stalled, withProofWorkspace } from './proof-workspace.ts';

const PASSES = 2;
/** For a bug that showed only some of the time. */
const PASSES_IF_INTERMITTENT = 10;

interface RerunRequest {
  commit: string;
  proof: Pick<Proof, 'reproduction' | 'before' | 'flags'> | null;
  complaint: string;
}

/** Why a run that did not pass is no sign of the bug; null if it is one. */
function whyNoSign(
  reproduction: Reproduction,
  run: ReproductionRun,
  before: ReproductionRun,
  complaint: string,
): string | null {
  if (succeeded(run)) return 'It ran no test.';
  if (describeFailure(run).signature === describeFailure(before).signature) return null;
  const fault = faultOfReproduction(reproduction, run, complaint);
  return fault ? describeFault(fault) : whyUnusable(reproduction, run, complaint);
}

/** Runs a proof's frozen reproduction on another commit, in a fresh workspace. */
export async function rerunReproduction(
  workspaces: WorkspaceFactory,
  { commit, proof, complaint }: RerunRequest,
  signal?: AbortSignal,
): Promise<Rerun> {
  const on = `on ${shortSha(commit)}`;
  const notRun = (why: string): Rerun => ({
    outcome: 'not-run',
    detail: `The reproduction could not run ${on}. ${why}`,
  });
  const fails = (line: string): Rerun => ({
    outcome: 'fails',
    detail: `The reproduction fails ${on}: ${truncate(line, 200)}`,
  });
  const { reproduction, before, flags = [] } = proof ?? {};
  if (!reproduction || !before || before.outcome === 'refused') {
    return { outcome: 'not-run', detail: 'There is no reproduction to run.' };
  }

  const tree = await overlay(workspaces.mirror, commit, frozenFiles(reproduction));
  const passes = flags.some(({ rule }) => rule === 'intermittent-reproduction') ? PASSES_IF_INTERMITTENT : PASSES;
  const result = await withProofWorkspace(workspaces, commit, signal, async (workspace) => {
    const mending = await orStalled(checkMended(workspace, tree, reproduction, passes, before));
    const hangsAgain =
      mending instanceof Stalled &&
      mending.step === 'repro' &&
      [before, mending.run].every(({ outcome }) => outcome === 'timed-out');
    return hangsAgain ? 'hangs' : mending;
  });
  if (result === 'hangs') return fails('it times out, as it did before the fix.');
  if (result instanceof Stalled) return notRun(`${result.message}. ${result.remedy}`.trim());
  if (result.objection === null) return { outcome: 'passes', detail: `The reproduction passes ${on}.` };
  const excuse = whyNoSign(reproduction, result.after, before, complaint);
  return excuse ? notRun(excuse) : fails(describeFailure(result.after).line);
}
