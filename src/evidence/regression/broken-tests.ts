import { type Command, succeeded } from '../../domain/command.ts';
import type { Revert } from '../../domain/evidence.ts';
import { namesOf } from '../../workspace/ecosystems/suite/results.ts';
import { applyPatch } from '../../workspace/git/trees.ts';
import type { RunOptions, Workspace } from '../../workspace/workspace.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { canProtect, regressions, type SuiteRun } from '../compare-tests.ts';
import { hangLimit } from '../hangs.ts';
import { runSuite, testCommand } from '../run-suite.ts';
import type { Runner } from './runner.ts';

const NAMES_KEPT = 200;
const SLOWDOWN = 5;
const SHORTEST_MS = 60_000;

/** Counts the project's tests that fail on a tree but not on the base. */
export class BrokenTests {
  private readonly byTree = new Map<string, string[]>();

  constructor(
    private readonly workspaces: WorkspaceFactory,
    private readonly runner: Runner,
    private readonly base: string,
    private readonly bugIsHang = false,
  ) {}

  /** 0 also where there are no tests that could tell. */
  async count(tree: string): Promise<number> {
    const command = await testCommand(this.workspaces, this.base);
    if (command && this.bugIsHang) return this.countBesideHang(tree, command);
    const before = command && (await this.onBase(command));
    if (!command || !before) return 0;
    const timeoutMs = Math.min(
      this.workspaces.project.commandMinutes * 60_000,
      SHORTEST_MS + before.run.durationMs * SLOWDOWN,
    );
    const names = await this.runner.once(`broken:${tree}`, async (workspace, signal) => {
      const after = await this.run(workspace, tree, command, { signal, timeoutMs });
      return after && regressions(before, after);
    });
    if (names) this.byTree.set(tree, names);
    return names?.length ?? Number.MAX_SAFE_INTEGER;
  }

  /** The reversal with the names of the tests that `count` saw it break. */
  async describe(revert: Revert): Promise<Revert> {
    if (![...this.byTree.values()].some((names) => names.length > 0)) return revert;
    const applied = await applyPatch(this.workspaces.mirror, this.base, revert.patch);
    const names = (applied.ok && this.byTree.get(applied.tree)) || [];
    return names.length === 0 ? revert : { ...revert, brokenTests: names.slice(0, NAMES_KEPT) };
  }

  /** The tests may hang on the base too, so the tree's own run comes first, and tells how long to wait for them. */
  private async countBesideHang(tree: string, command: Command): Promise<number> {
    const stored = await this.runner.once(`suite-first:${tree}`, async (workspace, signal) => {
      const after = await this.run(workspace, tree, command, { signal });
      return after && this.workspaces.mirror.writeBlob(Buffer.from(JSON.stringify(after)));
    });
    if (stored === null) return Number.MAX_SAFE_INTEGER;
    const after: SuiteRun = JSON.parse(await this.workspaces.mirror.text(['cat-file', 'blob', stored]));
    if (succeeded(after.run) || after.run.outcome !== 'exited') return 0;
    const ceilingMs = this.workspaces.project.commandMinutes * 60_000;
    const before = await this.onBase(command, hangLimit(after.run.durationMs, ceilingMs));
    const names = before ? regressions(before, after) : namesOf(after.results, 'failed');
    if (before) this.byTree.set(tree, names);
    return names.length;
  }

  private async onBase(command: Command, timeoutMs?: number): Promise<SuiteRun | null> {
    const { mirror } = this.workspaces;
    // The names of all tests are too much for the memo, which therefore holds the id of a blob in the mirror.
    const blob = await this.runner.once('whole-suite', async (workspace, signal) => {
      const suite = await this.run(workspace, this.base, command, { signal, timeoutMs });
      if (!suite || !canProtect(suite)) return null;
      return mirror.value(['hash-object', '-w', '--stdin'], { input: JSON.stringify(suite) });
    });
    return blob === null ? null : JSON.parse(await mirror.text(['cat-file', 'blob', blob]));
  }

  /** Null if the set-up fails. */
  private async run(
    workspace: Workspace,
    tree: string,
    command: Command,
    options: RunOptions,
  ): Promise<SuiteRun | null> {
    await workspace.checkout(this.base, tree);
    return (await workspace.setUp(options.signal)) ? null : runSuite(workspace, command, options);
  }
}
