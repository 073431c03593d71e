import type { Command } from '../../domain/command.ts';
import type { EvalCase } from '../../domain/eval/eval.ts';
import type { TestRef } from '../../domain/failing-tests.ts';
import type { Reproduction } from '../../domain/reproduction.ts';
import { WHOLE_COMMAND } from '../../evidence/change-proof/judge-tests.ts';
import { reproductionOf } from '../../evidence/change-proof/prove-change.ts';
import { splitChange } from '../../evidence/change-proof/split-change.ts';
import { narrowCommand } from '../../evidence/failing-tests/narrow.ts';
import { statusIn, withoutParameters } from '../../evidence/failing-tests/test-status.ts';
import { orStalled, Stalled, withProofWorkspace } from '../../evidence/proof/proof-workspace.ts';
import { testCommand } from '../../evidence/run-suite.ts';
import { readCommand } from '../../evidence/suite/left-out.ts';
import { sourceAt } from '../../workspace/ecosystems/detect-commands.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';

/** A command for just `tests`, if they pass under it with the real fix. A bisection runs it dozens of times. */
async function narrowed(
  workspaces: WorkspaceFactory,
  command: Command,
  bug: EvalCase,
  tests: TestRef[],
  signal: AbortSignal,
): Promise<string | null> {
  const { mirror, project } = workspaces;
  const { commands } = await readCommand(await sourceAt(mirror, bug.parent), command.line, project.dir);
  const line = narrowCommand(command.line, commands, tests);
  if (!line) return null;
  const tree = await mirror.treeOf(bug.commit);
  const suite = await orStalled(
    withProofWorkspace(workspaces, bug.parent, signal, (workspace) => workspace.test(tree, { ...command, line })),
  );
  if (suite instanceof Stalled) return null;
  return tests.map(statusIn(suite.results)).every((status) => status === 'passed') ? line : null;
}

/** What a run with no model is given, since it cannot write a reproduction. */
export async function hiddenTestsAsReproduction(
  workspaces: WorkspaceFactory,
  bug: EvalCase,
  signal: AbortSignal,
): Promise<Reproduction | null> {
  const command = await testCommand(workspaces, bug.parent);
  if (!command) return null;
  const names = new Set(bug.tests.filter((name) => name !== WHOLE_COMMAND).map(withoutParameters));
  const tests = [...names].map((name) => ({ name }));
  const line = (await narrowed(workspaces, command, bug, tests, signal)) ?? command.line;
  const reproduction = reproductionOf(line, await splitChange(workspaces.mirror, bug.parent, bug.commit));
  return { ...reproduction, author: command.author, ...(tests.length > 0 && { tests }) };
}
