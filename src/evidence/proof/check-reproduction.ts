import { succeeded } from '../../domain/command.ts';
import type { Flag } from '../../domain/proof.ts';
import type { Reproduction, ReproductionRun } from '../../domain/reproduction.ts';
import { truncate } from '../../domain/text.ts';
import { namesOf } from '../../workspace/ecosystems/suite/results.ts';
import { parseTestOutput } from '../../workspace/ecosystems/test-output.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { describeFailure } from '../failure.ts';
import { noTestRan } from '../faults/environment-fault.ts';
import { type Candidate, withoutTestChanges } from './candidate.ts';
import { orStalled, type ProofWorkspace, Stalled } from './proof-workspace.ts';

export interface Mending {
  after: ReproductionRun;
  /** The tests that passed by the reports that it wrote, for a runner that is quiet when all is well. */
  reportedPasses: number;
  /** Null if every run passed. */
  objection: string | null;
}

/** The line which says that no test ran. It counts only if the base, where the bug showed, did not print it too. */
function lostItsTests(before: ReproductionRun | null, after: ReproductionRun): string | null {
  return before && noTestRan(before.output) !== null ? null : noTestRan(after.output);
}

/** Runs the reproduction on the candidate until it has passed `passes` times, or fails once. */
export async function checkMended(
  workspace: ProofWorkspace,
  tree: string,
  reproduction: Reproduction,
  passes: number,
  before: ReproductionRun,
): Promise<Mending> {
  for (let passed = 0; ; passed++) {
    const { run: after, reportedPasses } = await workspace.reproduce(tree, reproduction);
    if (after.outcome !== 'exited') throw new Stalled('repro', after);
    const ending = (objection: string | null): Mending => ({ after, reportedPasses, objection });
    if (!succeeded(after)) {
      const how = passed === 0 ? 'still fails with the fix' : `passes only by luck, and fails in run ${passed + 1}`;
      return ending(`The reproduction ${how}: ${truncate(describeFailure(after).line, 200)}`);
    }
    const none = lostItsTests(before, after);
    if (none) return ending(`The reproduction runs no test with the fix, and so has not passed: ${none}`);
    if (passed + 1 === passes) return ending(null);
  }
}

/** Whether it passes `times` in a row. `before` is its run on the base. */
export async function passesOn(
  workspace: ProofWorkspace,
  tree: string,
  reproduction: Reproduction,
  before: ReproductionRun | null,
  times = 1,
): Promise<boolean> {
  for (let passed = 0; passed < times; passed++) {
    const staged = await orStalled(workspace.reproduce(tree, reproduction));
    if (staged instanceof Stalled || !succeeded(staged.run) || lostItsTests(before, staged.run)) return false;
  }
  return true;
}

/** A reproduction may lean on any helper or fixture, so it must also pass with all of them as they were. */
export async function flagLeaningOnTests(
  mirror: Mirror,
  workspace: ProofWorkspace,
  candidate: Candidate,
  reproduction: Reproduction,
  before: ReproductionRun,
  times = 1,
): Promise<Flag[]> {
  const tree = await withoutTestChanges(mirror, candidate, candidate.fix);
  if (tree === null || (await passesOn(workspace, tree, reproduction, before, times))) return [];
  const detail = 'The reproduction passes only with the changes that the fix makes to tests, fixtures or their set-up.';
  return [{ rule: 'edits-reproduction', level: 'refuse', detail }];
}

/** Exit code 0 is not a pass if the tests that failed before did not run at all. */
export function flagSilentPass(before: ReproductionRun, after: ReproductionRun, reportedPasses: number): Flag[] {
  if (reportedPasses > 0) return [];
  const [failing, passing] = [parseTestOutput(before.output), parseTestOutput(after.output)];
  if (namesOf(failing, 'failed').length === 0 || passing.ran || namesOf(passing, 'passed').length > 0) return [];
  const detail = 'The reproduction named failing tests on the base, but shows no passing test with the fix.';
  return [{ rule: 'exits-early', level: 'review', detail }];
}
