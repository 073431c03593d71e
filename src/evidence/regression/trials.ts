import { stripVTControlCharacters } from 'node:util';
import { succeeded } from '../../domain/command.ts';
import { type FrozenFile, frozenFiles, type Reproduction } from '../../domain/reproduction.ts';
import { firstLine, truncate } from '../../domain/text.ts';
import { missingBeyond } from '../../workspace/git/full-tree.ts';
import { GitError } from '../../workspace/git/git.ts';
import { overlay } from '../../workspace/git/trees.ts';
import { hasDir } from '../../workspace/missing-dir.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { breakageIn } from '../breakage.ts';
import { whyUnusable } from '../failure.ts';
import { reproduce } from '../reproduce.ts';
import { type Runner, within } from './runner.ts';
import { type Symptom, symptomOf } from './symptom.ts';

export interface Limits {
  setUpMs: number;
  runMs: number;
}

interface Ran {
  took: Limits;
  /** A line of output that tells of a missing import or the like, whatever the exit code. */
  breakage: string | null;
}

/** One run of the reproduction on one tree. */
export type Trial =
  | { result: 'not-run'; reason: string }
  | ({ result: 'passed' } & Ran)
  | ({ result: 'failed'; symptom: Symptom; unusable: string | null; loaded: string[] } & Ran);

export interface TrialRequest {
  commit: string;
  /** By default the commit's own. */
  tree?: string;
  /** Counts from 0. Each attempt at a tree is run once, whichever commit asks for it. */
  attempt: number;
  limits: Limits;
  /** Also find out which files the run reads. */
  watch?: boolean;
}

const REASON_LIMIT = 300;
/** A run that reads more files than this tells nothing by them. */
const LOADED_LIMIT = 150;

function notRun(reason: string): Trial {
  return { result: 'not-run', reason: truncate(reason, REASON_LIMIT) };
}

/** Runs the reproduction on trees, and counts the runs. */
export class Trials {
  private readonly trees = new Map<string, string>();
  private readonly finished = new Set<string>();
  private checks: { files: FrozenFile[]; everywhere: boolean } = { files: [], everywhere: false };

  constructor(
    private readonly workspaces: WorkspaceFactory,
    private readonly runner: Runner,
    private readonly reproduction: Reproduction,
    private readonly complaint: string,
    private readonly base: string,
  ) {}

  /** Runs so far, those before a crash included. */
  get count(): number {
    return this.finished.size;
  }

  /** From now on `files` are added to the trees that lack them or, with `everywhere`, laid over all. */
  carry(files: FrozenFile[], everywhere: boolean): void {
    this.checks = { files, everywhere };
    this.trees.clear();
  }

  async run(request: TrialRequest): Promise<Trial> {
    const { mirror, project } = this.workspaces;
    try {
      // Asked first, since the reproduction's own files would make the folder.
      if (!(await hasDir(mirror, request.commit, project.dir))) return notRun(`it has no folder ${project.dir}`);
      const tree = await this.withFrozenFiles(request.tree ?? request.commit);
      const key = `run:${tree}:${request.attempt}`;
      const trial = await this.runner.once(key, (workspace, signal) => this.perform(workspace, tree, request, signal));
      if (trial.result !== 'not-run') this.finished.add(key);
      return trial;
    } catch (error) {
      if (error instanceof GitError) return notRun(`it cannot be checked out: ${firstLine(error.stderr)}`);
      throw error;
    }
  }

  private async withFrozenFiles(treeish: string): Promise<string> {
    const tree =
      this.trees.get(treeish) ?? (await overlay(this.workspaces.mirror, treeish, await this.filesFor(treeish)));
    this.trees.set(treeish, tree);
    return tree;
  }

  private async filesFor(treeish: string): Promise<FrozenFile[]> {
    const { files, everywhere } = this.checks;
    const own = everywhere || files.length === 0 ? [] : await this.workspaces.mirror.entries(treeish);
    return [...frozenFiles(this.reproduction), ...files.filter(({ path }) => !own.some((e) => e.path === path))];
  }

  private async perform(
    workspace: Workspace,
    tree: string,
    request: TrialRequest,
    signal: AbortSignal,
  ): Promise<Trial> {
    await workspace.checkout(request.commit, tree);
    const start = Date.now();
    const setUp = await within(request.limits.setUpMs, signal, (either) => workspace.setUp(either));
    if (setUp === null || setUp.value?.outcome === 'timed-out') return notRun('its set-up timed out');
    if (setUp.value) return notRun(`its set-up failed: ${setUp.value.output.trim().split('\n').slice(-3).join(' ')}`);
    const setUpMs = Date.now() - start;

    const reads = request.watch ? await workspace.watchReads() : null;
    const run = await reproduce(workspace, this.reproduction, { timeoutMs: request.limits.runMs, signal });
    const loaded = (await reads?.()) ?? [];
    if (run.outcome === 'refused') return notRun(run.output.trim());
    const broke = breakageIn(stripVTControlCharacters(run.output), null);
    const ran = { took: { setUpMs, runMs: run.durationMs }, breakage: broke && truncate(broke.line, REASON_LIMIT) };
    if (succeeded(run)) return { result: 'passed', ...ran };
    const [lacking] = await missingBeyond(this.workspaces.mirror, workspace.workTree.missing, this.base);
    if (lacking) return notRun(`its ${lacking.kind} ${lacking.path} is missing, as ${lacking.reason}`);
    const frozenPaths = frozenFiles(this.reproduction).map(({ path }) => path);
    return {
      result: 'failed',
      ...ran,
      symptom: symptomOf(run, frozenPaths),
      unusable: whyUnusable(this.reproduction, run, this.complaint),
      loaded: loaded.length > LOADED_LIMIT ? [] : loaded,
    };
  }
}
