import { type RunResult, succeeded } from '../../src/domain/command.ts';
import type { WorkspaceFactory } from '../../src/workspace/workspace-factory.ts';
import type { Case } from './cases.ts';

/** Runs `line` on a fresh checkout, with the case's reproduction in `$REPRO`. */
export function runAt(
  workspaces: WorkspaceFactory,
  one: Case,
  line: string,
  tree: string = one.head,
): Promise<RunResult> {
  return workspaces.use(async (workspace) => {
    await workspace.checkout(one.head, tree);
    const failed = await workspace.setUp();
    if (failed) throw new Error(`The set-up of ${one.id} failed: ${failed.output}`);
    return workspace.run({ line, author: 'operator' }, { writeGit: true, env: { REPRO: one.repro } });
  });
}

export interface GitBisect {
  culprit: string | null;
  runs: number;
}

/** Real `git bisect run`. With no good commit it is started all the same, to show that it refuses. */
export async function gitBisect(workspaces: WorkspaceFactory, one: Case, good: string | null): Promise<GitBisect> {
  const step = `sh -c 'echo counted-run; sh -c "$REPRO" >/dev/null 2>&1 || exit 1'`;
  const { output } = await runAt(
    workspaces,
    one,
    `git bisect start ${one.head} ${good ?? ''} -- && git bisect run ${step}`,
  );
  return {
    culprit: /^(\w{40}) is the first bad commit/m.exec(output)?.[1] ?? null,
    runs: output.match(/^counted-run$/gm)?.length ?? 0,
  };
}

/** Whether real `git revert` applies and makes the reproduction pass. */
export async function gitRevertFixes(workspaces: WorkspaceFactory, one: Case): Promise<boolean> {
  const git = 'git -c user.name=bench -c user.email=bench@example.com';
  return succeeded(await runAt(workspaces, one, `${git} revert --no-commit -m 1 ${one.culprit} && sh -c "$REPRO"`));
}

function failingLines({ output }: RunResult): string[] {
  const lines = output.match(/^(\s*not ok .*|FAILED \S+::\S+|ERROR \S+|(FAIL|ERROR): .*|FAIL \S+)/gm) ?? [];
  return lines.map((line) => line.replace(/not ok \d+| # time=.*/g, '').trim());
}

/**
 * Whether the case's tests newly fail on `tree` twice running: once can be a timing test on a busy machine.
 * On purpose, it shares no parser with the proof that it checks.
 */
export async function testsNewlyFail(workspaces: WorkspaceFactory, one: Case, tree: string): Promise<boolean> {
  if (one.test_command === null) return false;
  let before: RunResult | undefined;
  for (let attempt = 0; attempt < 2; attempt++) {
    const after = await runAt(workspaces, one, one.test_command, tree);
    if (succeeded(after)) return false;
    before ??= await runAt(workspaces, one, one.test_command);
    const known = new Set(failingLines(before));
    if (!succeeded(before) && failingLines(after).every((line) => known.has(line))) return false;
  }
  return true;
}
