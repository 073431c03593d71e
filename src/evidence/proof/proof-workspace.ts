import type { Command, RetryCommand, RunResult } from '../../domain/command.ts';
import type { Memo } from '../../domain/evidence.ts';
import type { Reproduction, ReproductionRun } from '../../domain/reproduction.ts';
import { countPassed, merge, namesOf, type TestResults } from '../../workspace/ecosystems/suite/results.ts';
import type { Workspace } from '../../workspace/workspace.ts';
import type { WorkspaceFactory, WorkspaceKind } from '../../workspace/workspace-factory.ts';
import type { SuiteRun } from '../compare-tests.ts';
import { excerptWithFailures } from '../failing-tests/test-output.ts';
import { environmentFault } from '../faults/environment-fault.ts';
import { realError, setUpFailure } from '../faults/set-up-failure.ts';
import { reproduce } from '../reproduce.ts';
import { runSuite } from '../run-suite.ts';
import { watchTreeReports } from '../suite/read-results.ts';

const STORED_OUTPUT = 20_000;

const STEP_NAMES = { setup: 'The set-up', repro: 'The reproduction', test: 'The test command' };

/** A run that gave no answer. On the base that says nothing about a fix; on the candidate alone it does. */
export class Stalled extends Error {
  override readonly name = 'Stalled';
  readonly run: RunResult;

  constructor(
    readonly step: RetryCommand,
    run: RunResult,
    readonly remedy = environmentFault(run)?.remedy ?? '',
  ) {
    const error = realError(run.output);
    const how = { 'timed-out': 'timed out', refused: 'was refused', exited: `failed with exit code ${run.exitCode}` };
    super(`${STEP_NAMES[step]} ${how[run.outcome]}${error && ` (${error})`}`);
    this.run = bounded(run);
  }
}

export type Staged<T> = T & {
  /** Tracked files that no longer matched the tree after its set-up or the run. */
  rewritten: string[];
  rewrittenBySetUp: string[];
};

function bounded<T extends RunResult>(run: T, results?: TestResults): T {
  const failed = results ? namesOf(results, 'failed') : [];
  return { ...run, output: excerptWithFailures(run.output, failed, STORED_OUTPUT) };
}

/** A workspace in which each run starts from exactly the tree that it names. Throws `Stalled` if set-up fails. */
export class ProofWorkspace {
  reproRuns = 0;
  /** By tree, the tracked files that any of its runs rewrote. */
  readonly rewritten = new Map<string, Set<string>>();
  /** How long to wait for the runs that are given no limit, once the bug is known to hang them. */
  hangLimits: { reproduction?: number; tests?: number } = {};
  /** Where given, the nth run of the tests on a tree is made only once, in whichever workspace. */
  suiteMemo?: Memo;
  private readonly suiteRuns = new Map<string, number>();
  private deciding = true;
  private lastTree: string | null = null;
  private ready: { tree: string; tracked: Set<string>; strays: string[] } | null = null;

  constructor(
    private readonly workspace: Workspace,
    private readonly base: string,
    private readonly signal?: AbortSignal,
  ) {}

  reproduce(
    tree: string,
    reproduction: Reproduction,
    timeoutMs = this.hangLimits.reproduction,
  ): Promise<Staged<{ run: ReproductionRun; reportedPasses: number }>> {
    return this.on(tree, async (tracked) => {
      const reports = await watchTreeReports(this.workspace, [...tracked]);
      const run = await reproduce(this.workspace, reproduction, { signal: this.signal, timeoutMs });
      if (run.outcome !== 'refused') this.reproRuns++;
      return {
        run: { ...run, output: run.output.replaceAll(`${this.workspace.workTree.root}/`, '') },
        reportedPasses: countPassed(merge((await reports()).map(({ results }) => results))),
      };
    });
  }

  async test(tree: string, command: Command, timeoutMs = this.hangLimits.tests): Promise<Staged<SuiteRun>> {
    const run = (): Promise<Staged<SuiteRun>> =>
      this.on(tree, () => runSuite(this.workspace, command, { signal: this.signal, timeoutMs }));
    if (!this.suiteMemo) return run();
    const key = `proof:suite:${tree}:${timeoutMs ?? ''}:${command.line}`;
    const nth = (this.suiteRuns.get(key) ?? 0) + 1;
    this.suiteRuns.set(key, nth);
    const suite = await this.suiteMemo.remember(`${key}:${nth}`, run);
    this.rewritten.set(tree, new Set([...(this.rewritten.get(tree) ?? []), ...suite.rewritten]));
    return suite;
  }

  /** The runs from here on only ask what of a proven fix is needless, so they may build on what earlier ones left. */
  allowIncrementalBuilds(): void {
    this.deciding = false;
    this.workspace.allowUpdatedInstalls();
  }

  private async on<T extends { run: RunResult; results?: TestResults }>(
    tree: string,
    action: (tracked: Set<string>) => Promise<T>,
  ): Promise<Staged<T>> {
    this.signal?.throwIfAborted();
    const ready = this.ready?.tree === tree ? this.ready : await this.prepare(tree);
    const result = await action(ready.tracked);
    const strays = await this.workspace.workTree.strays();
    // A checkout may then cost a set-up, so a run that left no trace is not followed by one.
    this.ready = this.workspace.setUpBuilds && strays.join() === ready.strays.join() ? ready : null;
    const rewrittenBySetUp = ready.strays.filter((path) => ready.tracked.has(path));
    const rewritten = [...new Set([...rewrittenBySetUp, ...strays.filter((path) => ready.tracked.has(path))])];
    for (const path of rewritten) this.rewritten.set(tree, (this.rewritten.get(tree) ?? new Set<string>()).add(path));
    return { ...result, run: bounded(result.run, result.results), rewritten, rewrittenBySetUp };
  }

  private async prepare(tree: string): Promise<NonNullable<ProofWorkspace['ready']>> {
    const { workTree, project } = this.workspace;
    this.ready = null;
    if (this.deciding && tree !== this.lastTree) await this.workspace.reset();
    this.lastTree = tree;
    await this.workspace.checkout(this.base, tree);
    const failed = await this.workspace.setUp(this.signal);
    if (failed) throw new Stalled('setup', failed, setUpFailure(failed).remedy);
    const tracked = new Set((await workTree.files()).map(({ path }) => path));
    return { tree, tracked, strays: project.setup ? await workTree.strays() : [] };
  }
}

export function withProofWorkspace<T>(
  workspaces: WorkspaceFactory,
  base: string,
  signal: AbortSignal | undefined,
  use: (workspace: ProofWorkspace) => Promise<T>,
  kind?: Exclude<WorkspaceKind, 'kept'>,
): Promise<T> {
  return workspaces.use((workspace) => use(new ProofWorkspace(workspace, base, signal)), kind);
}

/** The outcome of `attempt`, with a stall as a value. */
export async function orStalled<T>(attempt: Promise<T>): Promise<T | Stalled> {
  try {
    return await attempt;
  } catch (error) {
    if (error instanceof Stalled) return error;
    throw error;
  }
}
