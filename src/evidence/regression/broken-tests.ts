import type { Lab } from '../../sandbox/lab.ts';
import type { Workbench } from '../../sandbox/workbench.ts';
import { canProtect, regressions, type SuiteRun } from '../suite/compare.ts';
import { detectTestCommand } from '../suite/detect.ts';
import { parseTestOutput } from '../suite/parse-output.ts';
import type { Runner } from './runner.ts';

const SLOWDOWN = 5;
const SHORTEST_MS = 60_000;

/** Returns a function that counts the project's tests that fail on a tree but not on `base`. */
export function brokenTestCounter(lab: Lab, runner: Runner, base: string): (tree: string) => Promise<number> {
  const { mirror, project } = lab;

  async function runOn(
    bench: Workbench,
    tree: string,
    signal: AbortSignal,
    timeoutMs?: number,
  ): Promise<SuiteRun | null> {
    const command = project.test
      ? { line: project.test, author: 'operator' as const }
      : await detectTestCommand(mirror, base);
    if (!command) return null;
    await bench.checkout(base, tree);
    const run = (await bench.setUp(signal)) ?? (await bench.run(command, { signal, timeoutMs }));
    return { run, results: parseTestOutput(run.output) };
  }

  async function baseRun(): Promise<SuiteRun | null> {
    // The names of all tests are too much for the memo, which therefore holds the id of a blob in the mirror.
    const blob = await runner.once('suite', async (bench, signal) => {
      const suite = await runOn(bench, base, signal);
      if (!suite || !canProtect(suite)) return null;
      return mirror.value(['hash-object', '-w', '--stdin'], { input: JSON.stringify(suite) });
    });
    return blob === null ? null : JSON.parse(await mirror.text(['cat-file', 'blob', blob]));
  }

  return async (tree) => {
    const before = await baseRun();
    if (!before) return 0;
    const timeoutMs = Math.min(project.commandMinutes * 60_000, SHORTEST_MS + before.run.durationMs * SLOWDOWN);
    return runner.once(`suite:${tree}`, async (bench, signal) => {
      const after = await runOn(bench, tree, signal, timeoutMs);
      return after ? regressions(before, after).length : 0;
    });
  };
}
