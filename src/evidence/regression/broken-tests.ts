import type { Command } from '../../domain/command.ts';
import type { Lab } from '../../workspace/sandbox/lab.ts';
import type { RunOptions, Workbench } from '../../workspace/sandbox/workbench.ts';
import { canProtect, regressions, type SuiteRun } from '../compare-tests.ts';
import { runSuite, testCommand } from '../run-suite.ts';
import type { Runner } from './runner.ts';

const SLOWDOWN = 5;
const SHORTEST_MS = 60_000;

/** Counts the project's tests that fail on a tree but not on the base. */
export class BrokenTests {
  private readonly lab: Lab;
  private readonly runner: Runner;
  private readonly base: string;

  constructor(lab: Lab, runner: Runner, base: string) {
    this.lab = lab;
    this.runner = runner;
    this.base = base;
  }

  /** 0 also where there are no tests that could tell. */
  async count(tree: string): Promise<number> {
    const command = await testCommand(this.lab, this.base);
    const before = command && (await this.onBase(command));
    if (!command || !before) return 0;
    const timeoutMs = Math.min(
      this.lab.project.commandMinutes * 60_000,
      SHORTEST_MS + before.run.durationMs * SLOWDOWN,
    );
    return this.runner.once(`suite:${tree}`, async (bench, signal) => {
      const after = await this.run(bench, tree, command, { signal, timeoutMs });
      return after ? regressions(before, after).length : Number.MAX_SAFE_INTEGER;
    });
  }

  private async onBase(command: Command): Promise<SuiteRun | null> {
    const { mirror } = this.lab;
    // The names of all tests are too much for the memo, which therefore holds the id of a blob in the mirror.
    const blob = await this.runner.once('suite', async (bench, signal) => {
      const suite = await this.run(bench, this.base, command, { signal });
      if (!suite || !canProtect(suite)) return null;
      return mirror.value(['hash-object', '-w', '--stdin'], { input: JSON.stringify(suite) });
    });
    return blob === null ? null : JSON.parse(await mirror.text(['cat-file', 'blob', blob]));
  }

  /** Null if the set-up fails. */
  private async run(bench: Workbench, tree: string, command: Command, options: RunOptions): Promise<SuiteRun | null> {
    await bench.checkout(this.base, tree);
    return (await bench.setUp(options.signal)) ? null : runSuite(bench, command, options);
  }
}
