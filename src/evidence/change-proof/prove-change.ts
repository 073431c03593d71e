import type { ChangeProof } from '../../domain/change-proof.ts';
import { type Command, succeeded } from '../../domain/command.ts';
import type { Proof } from '../../domain/proof.ts';
import type { Reproduction } from '../../domain/reproduction.ts';
import { inlineTestsOf } from '../../workspace/ecosystems/ecosystems.ts';
import { isCheckPath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import { countPassed, namesOf } from '../../workspace/ecosystems/suite/results.ts';
import { type FileDiff, textAfter, textBefore } from '../../workspace/git/parse-diff.ts';
import { diffTrees } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { canProtect, regressions, without } from '../compare-tests.ts';
import { describeFailure } from '../failure.ts';
import { describeFault, environmentFault } from '../faults/environment-fault.ts';
import type { ProofContext } from '../proof/baseline.ts';
import { type Candidate, withoutTestChanges } from '../proof/candidate.ts';
import { flagSilentPass, passesOn } from '../proof/check-reproduction.ts';
import { refusal } from '../proof/conclude.ts';
import { flagCandidate } from '../proof/flags.ts';
import { orStalled, type ProofWorkspace, Stalled, withProofWorkspace } from '../proof/proof-workspace.ts';
import { prove } from '../proof/prove.ts';
import { namedBy } from '../proof/rules/reproduction.ts';
import { testCommand } from '../run-suite.ts';
import { concludeChange } from './conclude-change.ts';
import { failuresIn, isWrittenBy, type Judged, judgeTests, type Trial } from './judge-tests.ts';
import { crashesOnLoad, missingCodeIn, newNames } from './new-code.ts';
import { type SplitChange, splitChange, testPathsOf } from './split-change.ts';
import { productFiles, type Reaction, takeAway } from './take-away.ts';
import { excuseExpectations, forPerson, onlyAltersExpectations, withoutNamesakes } from './weigh-flags.ts';

export interface Change {
  /** A commit. */
  base: string;
  /** A commit or a tree. */
  head: string;
  /** The operator's command that shows what the change mends, in place of the change's own tests. */
  repro?: string | null;
  /** False saves the runs that only look for unneeded parts. New code is still judged by them. */
  findUnneeded?: boolean;
}

const NAME_LIMIT = 200;

function candidateOf({ base, tree, changes, testFiles }: SplitChange, diff: string): Candidate {
  return { base, tree, diff, changes, fix: changes.filter((file) => !testFiles.includes(file)), tampered: [] };
}

/** The change's tests go along with the command, as a doctor's do with theirs. */
export function reproductionOf(command: string, { testFiles, testHolders }: SplitChange): Reproduction {
  const isText = (file: FileDiff): boolean =>
    file.status !== 'deleted' &&
    file.hunks.length > 0 &&
    file.newMode !== '120000' &&
    !textAfter(file).includes('\uFFFD');
  const files = testFiles.filter(isText).map((file) => ({ path: file.path, content: textAfter(file) }));
  const inline = testHolders.flatMap((file) => {
    const content = inlineTestsOf(file.path)?.extract(textAfter(file), textBefore(file), () => true);
    return content ? [{ path: file.path, content, form: 'tests' as const }] : [];
  });
  return { kind: 'command', author: 'operator', command, files: [...files, ...inline] };
}

/** Adds what the change's own tests show to an incident's proof of it. */
class TestJudge {
  constructor(
    private readonly trial: Trial,
    private readonly candidate: Candidate,
    private readonly proof: ChangeProof,
    private readonly findUnneeded: boolean,
  ) {}

  async run(): Promise<void> {
    const { trial, proof } = this;
    const { head, command } = trial;
    const judged = proof.changedTests.files.length > 0 ? await judgeTests(trial) : null;
    if (judged && !canProtect(head) && !judged.failing.length) return this.cannotTell();
    const passes = judged !== null && judged.unmended.length === 0 && judged.slowMs === undefined;
    let names = passes && judged.onBase === 'fail' ? judged.failing : [];
    const newFailures = proof.tests?.newFailures ?? [];
    const isNewCode = passes && judged.onBase === 'cannot-load';
    const isShown = proof.reproduction ? proof.outcome === 'proven' : names.length > 0 && newFailures.length === 0;
    if (passes) await this.weighExpectations(judged);
    if (isNewCode || (isShown && this.findUnneeded)) {
      const failures = await this.takeAway(isNewCode);
      if (isNewCode) names = failures.filter((name) => this.isOwn(name));
    }
    Object.assign(proof.changedTests, {
      onBase: judged?.onBase ?? null,
      names: [...new Set(names)].slice(0, NAME_LIMIT),
    });
    if (proof.reproduction) return;
    const hasProduct = productFiles(trial.split.rest).length > 0;
    Object.assign(proof, concludeChange({ judged, names, suite: proof, hasProduct, command: command.line }));
    if (judged) Object.assign(proof, { before: judged.before, after: head.run });
    if (judged?.onBase === 'fail' && passes)
      proof.flags.push(...flagSilentPass(judged.before, head.run, countPassed(head.results)));
  }

  /** The command fails on every tree, and names nothing that passes. */
  private cannotTell(): void {
    if (this.proof.reproduction || this.proof.outcome !== 'unproven') return;
    const { head, command } = this.trial;
    const fault = environmentFault(head.run);
    const why = fault ? describeFault(fault) : `It ends in: ${describeFailure(head.run).line}`;
    const summary = `\`${command.line}\` fails with and without the change, so it tells nothing. ${why}`;
    Object.assign(this.proof, { outcome: 'unfinished', summary, after: head.run });
  }

  /** An old test that misses a part says nothing for the change's own. */
  private isOwn(name: string): boolean {
    const { base, split } = this.trial;
    return !base || !namesOf(base.results, 'passed').includes(name) || isWrittenBy(split, name);
  }

  /** An old test may fail as it was written, if its new form is as strict, fails before and passes after. */
  private async weighExpectations({ failing, onBase }: Judged): Promise<void> {
    const { mirror, workspace, split, command, base } = this.trial;
    const { proof, candidate } = this;
    if (!base || !onlyAltersExpectations(split.testFiles)) return;
    const isRewritten = proof.flags.some(({ rule }) => rule === 'rewrites-tests');
    const tree = isRewritten ? await withoutTestChanges(mirror, candidate, candidate.changes) : null;
    if (tree !== null) {
      // A reproduction says what the change is for, so a test that it does not run has changed as a side effect.
      const { reproduction } = proof;
      if (reproduction && (await passesOn(workspace, tree, reproduction, proof.before))) return;
      const asWritten = without(failuresIn(await workspace.test(tree, command)), failuresIn(base));
      const passed = namesOf(this.trial.head.results, 'passed');
      const isRenamed = (name: string): boolean => passed.length > 0 && !passed.includes(name);
      const isAltered = (name: string): boolean => failing.includes(name) || isRenamed(name);
      if (onBase !== 'cannot-load' && (failing.length === 0 || !asWritten.every(isAltered))) return;
    }
    proof.flags = excuseExpectations(proof.flags);
  }

  private async takeAway(isNewCode: boolean): Promise<string[]> {
    const { trial, candidate, proof } = this;
    const { mirror, workspace, command, head, split } = trial;
    const names = newNames(split.rest);
    const react = async (tree: string): Promise<Reaction> => {
      const { reproduction } = proof;
      if (reproduction && !(await passesOn(workspace, tree, reproduction, proof.before))) {
        return { failures: ['the reproduction'], cannotLoad: false };
      }
      const suite = await orStalled(workspace.test(tree, command));
      if (suite instanceof Stalled) return { failures: ['the set-up'], cannotLoad: true };
      const worse = regressions(head, suite);
      const failed = failuresIn(suite).filter((name) => worse.includes(name));
      const cannotLoad =
        worse.length > 0 && (crashesOnLoad(suite, failed) || missingCodeIn(suite.run, head.run, names) !== null);
      return { failures: failed.length > 0 ? failed : worse, cannotLoad };
    };
    workspace.allowIncrementalBuilds();
    const isEvidence = isNewCode ? (name: string) => this.isOwn(name) : undefined;
    const { failures, unneeded, flags } = await takeAway({ mirror, candidate, react }, isEvidence);
    proof.unneeded = unneeded;
    proof.flags.push(...flags);
    return failures;
  }
}

/** Why an incident's proof that stopped short of the tests did so, in the words of a change. */
function withoutRuns(proof: Proof, { changes }: SplitChange, command: Command | null): Partial<Proof> {
  if (changes.length === 0) return { outcome: 'unproven', summary: 'There is no change to prove.' };
  if (proof.outcome !== 'unproven') return {};
  const why = proof.flags.find(({ rule }) => rule === 'tests-tell-nothing')?.detail.replace(/^.*?: /, '');
  return {
    summary: command ? `No test ran: ${why}` : 'No test command is set or could be detected: give one with --test.',
  };
}

/**
 * Proves any change by the tests that it brings. The incident's proof raises the flags and compares the suite before
 * and after; the change's tests then take the reproduction's place. `context.memo` keeps every run of the tests.
 */
export async function proveChange(
  workspaces: WorkspaceFactory,
  { base, head, repro, findUnneeded = true }: Change,
  context: ProofContext,
): Promise<ChangeProof> {
  const { mirror, project } = workspaces;
  const { memo, signal } = context;
  const isScript = (file: FileDiff): boolean =>
    file.status === 'added' && isCheckPath(file.path) && namedBy(repro ?? null, [file], project.dir).length > 0;
  const split = await splitChange(mirror, base, head, isScript);
  const patch = await diffTrees(mirror, base, split.tree);
  const candidate = candidateOf(split, patch);
  const suiteCommand = await testCommand(workspaces, base);

  // The rules look for the tests' values in the rest, and take data outside the tests' folders for source.
  const forRules = { ...candidate, fix: split.changes.filter((file) => !isTestPath(file.path) && !isScript(file)) };
  const shown = reproductionOf(repro ?? '', split);
  const raised = await flagCandidate(workspaces, forRules, shown, suiteCommand);
  const flags = withoutNamesakes(raised, split.rest).map(forPerson);
  const proveWith = (reproduction: Reproduction | null): Promise<Proof> =>
    prove(workspaces, { base, patch, reproduction, complaint: '', flags }, { ...context, suiteMemo: memo });
  let first = await proveWith(repro ? shown : null);
  // A reproduction that needs the new code is judged like tests that do.
  const ofNewCode =
    repro && !first.after && first.before && !succeeded(first.before) && describeFailure(first.before).broke;
  if (ofNewCode && first.outcome === 'failed') first = await proveWith(null);

  const proof: ChangeProof = {
    ...first,
    changedTests: { files: testPathsOf(split), onBase: null, names: [] },
    unneeded: [],
  };
  const byRepro = repro && (!first.reproduction || !first.tests);
  const command: Command | null = byRepro ? { line: repro, author: 'operator' } : suiteCommand;
  const isCutShort = first.tests === null && first.outcome !== 'proven' && !(ofNewCode && first.outcome === 'unproven');
  if (!command || isCutShort || refusal(first) !== null)
    return { ...proof, ...withoutRuns(first, split, suiteCommand) };

  const judge = async (workspace: ProofWorkspace): Promise<void> => {
    workspace.suiteMemo = memo;
    const onBase = byRepro ? null : await workspace.test(await mirror.treeOf(base), command);
    const trial = { mirror, workspace, split, command, base: onBase, head: await workspace.test(split.tree, command) };
    await new TestJudge(trial, candidate, proof, findUnneeded).run();
  };
  const stalled = await orStalled(withProofWorkspace(workspaces, base, signal, judge));
  if (!(stalled instanceof Stalled)) return proof;
  const summary = `${stalled.message} with the change's tests on the base. ${stalled.remedy}`.trim();
  return { ...proof, outcome: 'unfinished', summary };
}
