import type { Reproduction, ReproductionRun } from '../domain/reproduction.ts';
import { shortenOutput } from '../text/long-output.ts';
import { browse } from '../workspace/browser/browse.ts';
import type { RunOptions, Workspace } from '../workspace/workspace.ts';
import { judgeByTests } from './failing-tests/judge-by-tests.ts';
import { runSuite } from './run-suite.ts';

/** Runs a reproduction once. The workspace is set up and its tree already holds the reproduction's files. */
export async function reproduce(
  workspace: Workspace,
  reproduction: Reproduction,
  options?: RunOptions,
): Promise<ReproductionRun> {
  if (reproduction.kind === 'browser') return browse(workspace, reproduction.steps, reproduction.author, options);
  const { command: line, author, tests } = reproduction;
  if (!tests) return workspace.run({ line, author }, { ...options, keepResults: 'first' });
  const run = judgeByTests(await runSuite(workspace, { line, author }, options), tests);
  return { ...run, output: shortenOutput(run.output) };
}
