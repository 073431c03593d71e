import type { Command } from '../../domain/command.ts';
import type { CaseResult, EvalCase } from '../../domain/eval/eval.ts';
import { failuresIn, WHOLE_COMMAND } from '../../evidence/change-proof/judge-tests.ts';
import { splitChange } from '../../evidence/change-proof/split-change.ts';
import { canProtect, confirmed, regressions, type SuiteRun } from '../../evidence/compare-tests.ts';
import { statusIn, withoutParameters } from '../../evidence/failing-tests/test-status.ts';
import { describeFailure } from '../../evidence/failure.ts';
import { orStalled, type ProofWorkspace, Stalled, withProofWorkspace } from '../../evidence/proof/proof-workspace.ts';
import { listed } from '../../evidence/proof/rules/rule.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import { applyPatch } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { gradedTree, withHiddenTests } from './hidden-tests.ts';

export type Grade = Pick<CaseResult, 'outcome' | 'detail'>;
type Bug = Pick<EvalCase, 'commit' | 'parent' | 'tests'>;

const failingOf = ({ tests }: Bug, suite: SuiteRun): string[] =>
  failuresIn(suite).filter((name) => tests.includes(name));

async function compare(
  workspace: ProofWorkspace,
  command: Command,
  bug: Bug,
  trees: { real: string; graded: string },
): Promise<Grade> {
  const real = await orStalled(workspace.test(trees.real, command));
  if (real instanceof Stalled) return { outcome: 'not-run', detail: `${real.message} with the real fix.` };
  if (!canProtect(real) || failingOf(bug, real).length > 0) {
    return { outcome: 'not-run', detail: 'The hidden tests do not pass even with the real fix.' };
  }
  const worse = async (): Promise<string[]> => {
    const run = await orStalled(workspace.test(trees.graded, command));
    return run instanceof Stalled ? ['the set-up'] : [...new Set([...failingOf(bug, run), ...regressions(real, run)])];
  };
  const first = await worse();
  const hidden = first.filter((name) => bug.tests.includes(name));
  if (hidden.length > 0) return { outcome: 'unresolved', detail: `Hidden tests still fail: ${listed(hidden)}.` };
  const broken = first.length > 0 ? confirmed(first, await worse()).newFailures : [];
  return broken.length > 0
    ? { outcome: 'unresolved', detail: `What passes with the real fix fails: ${listed(broken)}.` }
    : { outcome: 'resolved', detail: 'The hidden tests pass, and so do all that pass with the real fix.' };
}

/** Runs the maintainers' tests on `diff`. The real fix runs first, so that a broken machine is no verdict on it. */
export async function gradeFix(
  workspaces: WorkspaceFactory,
  bug: Bug,
  diff: string,
  signal?: AbortSignal,
): Promise<Grade> {
  const { mirror } = workspaces;
  const command = await testCommand(workspaces, bug.parent);
  if (!command) return { outcome: 'not-run', detail: 'There is no test command.' };
  const applied = await applyPatch(mirror, bug.parent, diff);
  if (!applied.ok) return { outcome: 'unresolved', detail: 'The fix does not apply.' };
  const real = await splitChange(mirror, bug.parent, bug.commit);
  const trees = { real: real.tree, graded: await gradedTree(mirror, real, applied.tree) };
  return withProofWorkspace(workspaces, bug.parent, signal, (workspace) => compare(workspace, command, bug, trees));
}

/** A culprit is confirmed if a hidden test passes just before it and fails on it. */
export async function checkCulprit(
  workspaces: WorkspaceFactory,
  bug: Bug,
  culprit: string,
  signal?: AbortSignal,
): Promise<NonNullable<CaseResult['culprit']>['check']> {
  const { mirror } = workspaces;
  const command = await testCommand(workspaces, bug.parent);
  const parent = await mirror.find(`${culprit}^`);
  if (!command || !parent) return 'unchecked';
  const real = await splitChange(mirror, bug.parent, bug.commit);
  const statusesOn = async (commit: string): Promise<string[]> => {
    const tree = await withHiddenTests(mirror, real, commit);
    const suite = await orStalled(
      withProofWorkspace(workspaces, commit, signal, (workspace) => workspace.test(tree, command)),
    );
    if (suite instanceof Stalled) return [];
    if (suite.run.exitCode === 0 && bug.tests.includes(WHOLE_COMMAND)) return ['passed'];
    if (bug.tests.includes(WHOLE_COMMAND)) return describeFailure(suite.run).broke ? [] : ['failed'];
    const statusOf = statusIn(suite.results);
    return bug.tests.map((name) => statusOf({ name: withoutParameters(name) }));
  };
  const [before, after] = [await statusesOn(parent), await statusesOn(culprit)];
  if (before.some((status, at) => status === 'passed' && after[at] === 'failed')) return 'confirmed';
  const all = (statuses: string[], wanted: string): boolean =>
    statuses.length > 0 && statuses.every((one) => one === wanted);
  return all(before, 'failed') || all(after, 'passed') ? 'wrong' : 'unchecked';
}
