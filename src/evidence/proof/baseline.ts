import { createHash } from 'node:crypto';
import { type Command, succeeded } from '../../domain/command.ts';
import type { Memo } from '../../domain/evidence.ts';
import { frozenFiles, type Reproduction, type ReproductionRun } from '../../domain/reproduction.ts';
import { overlay } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import type { SuiteRun } from '../compare-tests.ts';
import { type ProofWorkspace, type Staged, Stalled } from './proof-workspace.ts';
import { STEADY_RUNS, UNSTEADY_RUNS } from './repeats.ts';

export interface ProofContext {
  memo: Memo;
  signal?: AbortSignal;
}

/** How the reproduction behaves before the fix. `run` is its first failure, if it has one. */
export type Symptom = Staged<{ run: ReproductionRun; runs: number; failures: number }>;

/** Runs on the base commit, remembered for later candidates. A run that stalls throws, and so is not remembered. */
export class Baseline {
  constructor(
    private readonly workspaces: WorkspaceFactory,
    private readonly base: string,
    private readonly workspace: ProofWorkspace,
    private readonly memo: Memo,
  ) {}

  async symptom(reproduction: Reproduction): Promise<Symptom> {
    const tree = await overlay(this.workspaces.mirror, this.base, frozenFiles(reproduction));
    return this.memo.remember(this.key('reproduction', tree, reproduction), async () => {
      const symptom = await this.once(tree, reproduction);
      const steady = (): boolean => symptom.failures % symptom.runs === 0;
      while (symptom.runs < (steady() ? STEADY_RUNS : UNSTEADY_RUNS)) {
        const next = await this.once(tree, reproduction);
        if (symptom.failures === 0) symptom.run = next.run;
        symptom.runs++;
        symptom.failures += next.failures;
      }
      return symptom;
    });
  }

  /** Without the reproduction's files: they would turn a green suite red, or could blunt the tests they replace. */
  async suite(command: Command): Promise<Staged<SuiteRun>> {
    const tree = await this.workspaces.mirror.treeOf(this.base);
    return this.memo.remember(this.key('tests', tree, command), async () => {
      const suite = await this.workspace.test(tree, command);
      if (command.author === 'operator' && suite.run.outcome !== 'exited') {
        throw new Stalled('The test command', suite.run);
      }
      return suite;
    });
  }

  private async once(tree: string, reproduction: Reproduction): Promise<Symptom> {
    const staged = await this.workspace.reproduce(tree, reproduction);
    if (staged.run.outcome !== 'exited') throw new Stalled('The reproduction', staged.run);
    return { ...staged, runs: 1, failures: succeeded(staged.run) ? 0 : 1 };
  }

  private key(kind: string, tree: string, subject: Reproduction | Command): string {
    const { setup, env, testReports, app } = this.workspaces.project;
    const conditions = JSON.stringify([subject, setup, env, testReports, app, this.workspaces.sandbox.missing]);
    return `proof:${kind}:${tree}:${createHash('sha256').update(conditions).digest('hex').slice(0, 32)}`;
  }
}
