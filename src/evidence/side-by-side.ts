import type { RunResult } from '../domain/command.ts';
import { UsageError } from '../domain/errors.ts';
import type { Check, Side, SideRun } from '../domain/side-by-side.ts';
import { excerpt } from '../domain/text.ts';
import { isCodePath, isGeneratedPath, isTestPath } from '../workspace/ecosystems/paths.ts';
import { applyPatch, overlay } from '../workspace/git/trees.ts';
import type { Workspace } from '../workspace/workspace.ts';
import type { WorkspaceFactory } from '../workspace/workspace-factory.ts';
import { lanesFor } from './regression/lanes.ts';

const OUTPUT_LIMIT = 20_000;

const lastByRepo = new Map<string, Promise<unknown>>();

/** Several agents may compare at once, and their runs would disturb each other where they are not isolated. */
function afterOthers<T>(repo: string, run: () => Promise<T>): Promise<T> {
  const result = (lastByRepo.get(repo) ?? Promise.resolve()).then(run, run);
  lastByRepo.set(repo, result);
  return result;
}

/**
 * Runs one command on several versions of the code. Each has a private workspace, which can write no shared cache
 * and is never read back. A run starts from its side's files, and only dependencies and builds last between runs.
 */
export class SideBySide {
  private readonly opened = new Map<string, Promise<Workspace>>();

  constructor(
    private readonly workspaces: WorkspaceFactory,
    private readonly sides: Side[],
  ) {}

  /** One run for each side, in their order. */
  async run(check: Check, signal?: AbortSignal): Promise<SideRun[]> {
    const { isolated, compiled } = await lanesFor(this.workspaces, this.sides[0]?.commit ?? 'HEAD');
    const oneByOne = async (): Promise<SideRun[]> => {
      const runs: SideRun[] = [];
      for (const side of this.sides) runs.push(await this.runOn(side, check, signal));
      return runs;
    };
    if (!isolated) return afterOthers(this.workspaces.project.repo, oneByOne);
    if (compiled) return oneByOne();
    const started = this.sides.map((side) => this.runOn(side, check, signal));
    // No run may outlive the call, even if another fails.
    await Promise.allSettled(started);
    return Promise.all(started);
  }

  async close(): Promise<void> {
    const opened = [...this.opened.values()];
    this.opened.clear();
    await Promise.allSettled(opened.map(async (workspace) => (await workspace).close()));
  }

  private async runOn(side: Side, check: Check, signal?: AbortSignal): Promise<SideRun> {
    signal?.throwIfAborted();
    const tree = await this.treeOf(side, check);
    const workspace = await this.open(side.label);
    const { workTree } = workspace;
    await workspace.checkout(side.commit, tree);
    const failed = await workspace.setUp(signal);
    if (failed) return { ...notSetUp(failed), label: side.label };

    const bySetUp = workspace.project.setup ? await workTree.strays() : [];
    const limits = { timeoutMs: check.seconds * 1000, signal };
    const run = await workspace.run({ line: check.command, author: 'model' }, { ...limits, keepResults: 'first' });
    const changed = (await workTree.strays()).filter((path) => isSource(path) && !bySetUp.includes(path));
    const tracked = changed.length === 0 ? [] : (await workTree.files()).map(({ path }) => path);
    const rewritten = changed.filter((path) => tracked.includes(path));
    // Each workspace has another root, which would make equal outputs differ.
    const output = run.output.replaceAll(`${workTree.root}/`, '').replaceAll(workTree.dir, '');
    return { ...run, label: side.label, output: excerpt(output, OUTPUT_LIMIT), rewritten };
  }

  private async treeOf({ label, commit, patch = '' }: Side, { files }: Check): Promise<string> {
    const { mirror } = this.workspaces;
    const applied = await applyPatch(mirror, commit, patch);
    if (!applied.ok) throw new Error(`The ${label} cannot be rebuilt: ${applied.reason}`);
    return overlay(mirror, applied.tree, files);
  }

  /** Throws if one of the check's files would take the place of a side's own, which would make the sides alike. */
  async refuseOverwrites({ files }: Check): Promise<void> {
    const { mirror } = this.workspaces;
    const outsideTests = files.filter(({ path }) => !isTestPath(path));
    if (outsideTests.length === 0) return;
    for (const side of this.sides) {
      const applied = await applyPatch(mirror, side.commit, side.patch ?? '');
      const own = applied.ok ? await mirror.entries(applied.tree) : [];
      const taken = outsideTests.find(({ path }) => own.some((entry) => overlaps(entry.path, path)));
      if (taken) throw new UsageError(`"${taken.path}" would replace a file of the ${side.label}. Choose a new path.`);
    }
  }

  private open(label: string): Promise<Workspace> {
    const workspace = this.opened.get(label) ?? this.workspaces.open('private');
    this.opened.set(label, workspace);
    workspace.catch(() => this.opened.delete(label));
    return workspace;
  }
}

/** Lends `use` new workspaces, and removes them however it ends. */
export async function withSideBySide<T>(
  workspaces: WorkspaceFactory,
  sides: Side[],
  use: (sandbox: SideBySide) => Promise<T>,
): Promise<T> {
  const sandbox = new SideBySide(workspaces, sides);
  try {
    return await use(sandbox);
  } finally {
    await sandbox.close();
  }
}

function overlaps(one: string, other: string): boolean {
  return `${one}/`.startsWith(`${other}/`) || `${other}/`.startsWith(`${one}/`);
}

function isSource(path: string): boolean {
  return isCodePath(path) && !isGeneratedPath(path) && !isTestPath(path);
}

function notSetUp(setUp: RunResult): RunResult {
  const output = `The project's set-up failed here.\n${excerpt(setUp.output, 2000)}`;
  return { ...setUp, outcome: 'refused', exitCode: null, output };
}
