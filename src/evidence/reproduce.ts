import type { Reproduction, ReproductionRun } from '../domain/reproduction.ts';
import { browse } from '../workspace/browser/browse.ts';
import type { RunOptions, Workspace } from '../workspace/workspace.ts';

/** Runs a reproduction once. The workspace is set up and its tree already holds the reproduction's files. */
export function reproduce(
  workspace: Workspace,
  reproduction: Reproduction,
  options?: RunOptions,
): Promise<ReproductionRun> {
  if (reproduction.kind === 'browser') return browse(workspace, reproduction.steps, reproduction.author, options);
  return workspace.run({ line: reproduction.command, author: reproduction.author }, options);
}
