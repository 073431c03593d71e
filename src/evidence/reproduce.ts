import type { Reproduction, ReproductionRun } from '../domain/reproduction.ts';
import { browse } from '../workspace/browser/browse.ts';
import type { RunOptions, Workbench } from '../workspace/sandbox/workbench.ts';

/** Runs a reproduction once. The bench is set up and its tree already holds the reproduction's files. */
export function reproduce(
  bench: Workbench,
  reproduction: Reproduction,
  options?: RunOptions,
): Promise<ReproductionRun> {
  if (reproduction.kind === 'browser') return browse(bench, reproduction.steps, reproduction.author, options);
  return bench.run({ line: reproduction.command, author: reproduction.author }, options);
}
