import { stripVTControlCharacters } from 'node:util';
import { succeeded } from '../../domain/command.ts';
import { type FrozenFile, frozenFiles, frozenPaths, type Reproduction } from '../../domain/reproduction.ts';
import { excerpt, firstLine, truncate } from '../../domain/text.ts';
import { missingBeyond } from '../../workspace/git/full-tree.ts';
import { GitError } from '../../workspace/git/git.ts';
import { overlay } from '../../workspace/git/trees.ts';
import { hasDir } from '../../workspace/missing-dir.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { breakageIn } from '../breakage.ts';
import { whyUnusable } from '../failure.ts';
import { type EnvironmentFault, noTestRan } from '../faults/environment-fault.ts';
import { faultOfReproduction } from '../faults/reported.ts';
import { SLOW_SET_UP, setUpFailure } from '../faults/set-up-failure.ts';
import { hangLimit } from '../hangs.ts';
import { reproduce } from '../reproduce.ts';
import { type Check, checksLacking } from '../reproduction-files/committed.ts';
import { missingInputs } from '../reproduction-files/missing-inputs.ts';
import { framesOfOutput } from '../traces/failing-run.ts';
import type { Frame } from '../traces/parse-frames.ts';
import { type Runner, within } from './runner.ts';
import { type Symptom, symptomOf } from './symptom.ts';

export interface Limits {
  setUpMs: number;
  runMs: number;
}

interface Ran {
  took: Limits;
  /** A line of output that tells of a missing import, no test run or the like, whatever the exit code. */
  breakage: string | null;
}

/** One run of the reproduction on one tree. */
export type Trial = Outcome & {
  /** What it lacked, unless that is what the complaint is about. */
  fault?: EnvironmentFault;
  /** All that it took. Trials stored by release 0.1.0 lack it. */
  ms?: number;
  setUpNotes?: string[];
  /** Both ends of what it printed. Only a trial of the base keeps that. */
  output?: string;
  setUpBuilds?: boolean;
};

type Outcome =
  | { result: 'not-run'; reason: string; remedy?: string; setUpFailed?: true }
  | ({ result: 'passed' } & Ran)
  | ({ result: 'failed'; symptom: Symptom; unusable: string | null; loaded: string[]; frames?: Frame[] } & Ran);

export interface TrialRequest {
  commit: string;
  /** By default the commit's own. */
  tree?: string;
  /** Counts from 0. Each attempt at a tree is run once, whichever commit asks for it. */
  attempt: number;
  limits: Limits;
  /** Also find out which files the run reads, and the frames in its output. */
  watch?: boolean;
}

const OUTPUT_LIMIT = 3000;
const REASON_LIMIT = 500;
/** A run that reads more files than this tells nothing by them. */
const LOADED_LIMIT = 150;

function notRun(reason: string): Extract<Trial, { result: 'not-run' }> {
  return { result: 'not-run', reason: truncate(reason, REASON_LIMIT) };
}

function notSetUp(reason: string, remedy: string): Trial {
  return { ...notRun(reason), remedy, setUpFailed: true };
}

/** Runs the reproduction on trees, and counts the runs. */
export class Trials {
  /** The longest that a passing run has taken; null until one has passed. */
  slowestPassMs: number | null = null;
  private readonly timedOut = new Set<string>();
  private doubtful = new Set<string>();
  /** How any of the set-ups departed from what the project asks. */
  readonly setUpNotes = new Set<string>();
  /** Whether a set-up has built the source, so that each tree needs one. */
  setUpBuilds = false;
  private readonly trees = new Map<string, string>();
  private readonly finished = new Set<string>();
  private readonly durations = new Map<string, number>();
  private carried: { checks: Check[]; everywhere: boolean } = { checks: [], everywhere: false };
  /** What the base printed when it last failed, else when it passed. It explains a search that finds nothing. */
  baseOutput: string | undefined;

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

  /** The time that all trials took, those before a crash included. */
  readonly spentMs = (): number => [...this.durations.values()].reduce((sum, ms) => sum + ms, 0);

  get carriesEverywhere(): boolean {
    return this.carried.everywhere;
  }

  /** From now on `checks` are added to the trees that lack them or, with `everywhere`, laid over all. */
  carry(checks: Check[], everywhere: boolean): void {
    this.carried = { checks, everywhere };
    this.trees.clear();
  }

  /** `limits`, with no more time for the run than it takes to tell a hang from the passes so far. */
  forHang(limits: Limits): Limits {
    return this.slowestPassMs === null ? limits : { ...limits, runMs: hangLimit(this.slowestPassMs, limits.runMs) };
  }

  /** Has the trials that timed out so far run again when they are next asked for. */
  doubtTimeOuts(): void {
    this.doubtful = new Set(this.timedOut);
  }

  async run(request: TrialRequest): Promise<Trial> {
    const { mirror, project } = this.workspaces;
    try {
      // Asked first, since the reproduction's own files would make the folder.
      if (!(await hasDir(mirror, request.commit, project.dir))) return notRun(`it has no folder ${project.dir}`);
      const tree = await this.withFrozenFiles(request.tree ?? request.commit);
      const trial = await this.runOn(tree, request);
      // A reversal may remove a file on purpose.
      return request.tree ? trial : await this.withMissingInputs(tree, request, trial);
    } catch (error) {
      if (error instanceof GitError) return notRun(`it cannot be checked out: ${firstLine(error.stderr)}`);
      throw error;
    }
  }

  private async runOn(tree: string, request: TrialRequest): Promise<Trial> {
    const first = `run:${tree}:${request.attempt}`;
    const key = this.doubtful.has(first) ? `${first}:again` : first;
    const trial = await this.runner.once(key, async (workspace, signal) => {
      const start = Date.now();
      const outcome = await this.perform(workspace, tree, request, signal);
      const { setUpNotes, setUpBuilds } = workspace;
      return { ...outcome, ms: Date.now() - start, setUpNotes, setUpBuilds };
    });
    this.setUpBuilds ||= trial.setUpBuilds ?? false;
    for (const note of trial.setUpNotes ?? []) this.setUpNotes.add(note);
    if (trial.output && (trial.result !== 'passed' || !this.baseOutput)) this.baseOutput = trial.output;
    this.durations.set(key, trial.ms ?? 0);
    if (trial.result !== 'not-run') this.finished.add(key);
    if (trial.result === 'failed' && trial.symptom.kind === 'timed-out') this.timedOut.add(key);
    if (trial.result === 'passed' && !trial.breakage) {
      this.slowestPassMs = Math.max(this.slowestPassMs ?? 0, trial.took.runMs);
    }
    return trial;
  }

  /** Runs an old commit again for as long as it lacks data that the reproduction reads. */
  private async withMissingInputs(tree: string, request: TrialRequest, trial: Trial): Promise<Trial> {
    if (trial.result !== 'failed' || !trial.fault || this.reproduction.kind !== 'command') return trial;
    const { mirror } = this.workspaces;
    const files = [...frozenFiles(this.reproduction), ...this.carried.checks.map(({ file }) => file)];
    const readers = { command: this.reproduction.command, files };
    const inputs = await missingInputs(mirror, { base: this.base, tree }, trial.fault, readers);
    if (inputs.length === 0) return trial;
    const fuller = await overlay(mirror, tree, inputs);
    return this.withMissingInputs(fuller, request, await this.runOn(fuller, request));
  }

  private async withFrozenFiles(treeish: string): Promise<string> {
    const tree =
      this.trees.get(treeish) ?? (await overlay(this.workspaces.mirror, treeish, await this.filesFor(treeish)));
    this.trees.set(treeish, tree);
    return tree;
  }

  private async filesFor(treeish: string): Promise<FrozenFile[]> {
    const { checks, everywhere } = this.carried;
    const frozen = frozenFiles(this.reproduction);
    if (everywhere) return [...frozen, ...checks.map(({ file }) => file)];
    return [...frozen, ...(await checksLacking(this.workspaces.mirror, treeish, checks, frozen.length > 0))];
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
    const kept = ({ output }: { output: string }): Pick<Trial, 'output'> =>
      request.commit === this.base && !request.tree ? { output: excerpt(output, OUTPUT_LIMIT) } : {};
    if (setUp === null || setUp.value?.outcome === 'timed-out') return notSetUp('its set-up timed out', SLOW_SET_UP);
    if (setUp.value) {
      const { error, remedy } = setUpFailure(setUp.value);
      return { ...notSetUp(`its set-up failed: ${error}`, `The set-up fails. ${remedy}`), ...kept(setUp.value) };
    }
    const setUpMs = Date.now() - start;

    const reads = request.watch ? await workspace.watchReads() : null;
    const run = await reproduce(workspace, this.reproduction, { timeoutMs: request.limits.runMs, signal });
    const loaded = (await reads?.()) ?? [];
    const fault = faultOfReproduction(this.reproduction, run, this.complaint) ?? undefined;
    if (run.outcome === 'refused') return { ...notRun(run.output.trim()), fault };
    const broke = breakageIn(stripVTControlCharacters(run.output), null)?.line ?? noTestRan(run.output);
    const ran = {
      took: { setUpMs, runMs: run.durationMs },
      breakage: broke && truncate(broke, REASON_LIMIT),
      fault,
      ...kept(run),
    };
    if (succeeded(run)) return { result: 'passed', ...ran };
    const [lacking] = await missingBeyond(this.workspaces.mirror, workspace.workTree.missing, this.base);
    if (lacking) return notRun(`its ${lacking.kind} ${lacking.path} is missing, as ${lacking.reason}`);
    return {
      result: 'failed',
      ...ran,
      symptom: symptomOf(run, frozenPaths(frozenFiles(this.reproduction)), workspace.workTree.root),
      unusable: whyUnusable(this.reproduction, run, this.complaint),
      loaded: loaded.length > LOADED_LIMIT ? [] : loaded,
      frames: request.watch ? framesOfOutput(run.output) : undefined,
    };
  }
}
