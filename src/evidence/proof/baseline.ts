import { createHash } from 'node:crypto';
import { type Command, succeeded } from '../../domain/command.ts';
import type { Memo } from '../../domain/evidence.ts';
import { frozenFiles, type Reproduction, type ReproductionRun } from '../../domain/reproduction.ts';
import { overlay } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import type { SuiteRun } from '../compare-tests.ts';
import { type ProofWorkspace, type Staged, Stalled } from './proof-workspace.ts';
import { needsAnotherRun } from './repeats.ts';

export interface ProofContext {
  memo: Memo;
  signal?: AbortSignal;
  /** Keeps the runs of the tests on every tree, for a caller that needs them too. */
  suiteMemo?: Memo;
}

/** How the reproduction behaves before the fix. `run` is its first failure, if it has one. */
export type Symptom = Staged<{
  run: ReproductionRun;
  runs: number;
  failures: number;
  /** A run used up the whole time limit, so no more were made. */
  untimed?: true;
}>;

export interface SymptomOptions {
  /** Flakiness is suspected. */
  thorough?: boolean;
  /** How long to wait for a hang. */
  limitMs?: number;
  once?: boolean;
}

/** Runs on the base commit, remembered for later candidates. A run that cannot start throws, and so is not remembered. */
export class Baseline {
  constructor(
    private readonly workspaces: WorkspaceFactory,
    private readonly base: string,
    private readonly workspace: ProofWorkspace,
    private readonly memo: Memo,
  ) {}

  async symptom(reproduction: Reproduction, options: SymptomOptions = {}): Promise<Symptom> {
    const { thorough = false, limitMs, once = false } = options;
    const tree = await overlay(this.workspaces.mirror, this.base, frozenFiles(reproduction));
    const kind = `reproduction${thorough ? '-thorough' : ''}${once ? '-once' : ''}`;
    return this.memo.remember(this.key(kind, tree, reproduction, limitMs), async () => {
      const symptom = await this.once(tree, reproduction, limitMs);
      let last = symptom.run;
      while (!once && needsAnotherRun(symptom.failures, symptom.runs, thorough)) {
        if (last.outcome === 'timed-out' && limitMs === undefined) return { ...symptom, run: last, untimed: true };
        const next = await this.once(tree, reproduction, limitMs);
        last = next.run;
        if (symptom.failures === 0) symptom.run = next.run;
        symptom.runs++;
        symptom.failures += next.failures;
      }
      return symptom;
    });
  }

  /** Without the reproduction's files: they would turn a green suite red, or could blunt the tests they replace. */
  async suite(command: Command, limitMs?: number): Promise<Staged<SuiteRun>> {
    const tree = await this.workspaces.mirror.treeOf(this.base);
    return this.memo.remember(this.key('whole-suite', tree, command, limitMs), async () => {
      const suite = await this.workspace.test(tree, command, limitMs);
      if (command.author === 'operator' && suite.run.outcome === 'refused') {
        throw new Stalled('test', suite.run);
      }
      return suite;
    });
  }

  private async once(tree: string, reproduction: Reproduction, limitMs?: number): Promise<Symptom> {
    const staged = await this.workspace.reproduce(tree, reproduction, limitMs);
    if (staged.run.outcome === 'refused') throw new Stalled('repro', staged.run);
    return { ...staged, runs: 1, failures: succeeded(staged.run) ? 0 : 1 };
  }

  private key(kind: string, tree: string, subject: Reproduction | Command, limitMs?: number): string {
    const { setup, env, testReports, app, commandMinutes } = this.workspaces.project;
    const conditions = JSON.stringify([
      subject,
      setup,
      env,
      testReports,
      app,
      this.workspaces.sandbox.missing,
      limitMs ?? commandMinutes,
    ]);
    return `proof:${kind}:${tree}:${createHash('sha256').update(conditions).digest('hex').slice(0, 32)}`;
  }
}
