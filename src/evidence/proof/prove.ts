import type { Command } from '../../domain/command.ts';
import type { Flag, Proof } from '../../domain/proof.ts';
import { frozenFiles, type Reproduction } from '../../domain/reproduction.ts';
import type { Check } from '../../domain/side-by-side.ts';
import { setPhase } from '../../workspace/progress.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { describeFault, environmentFault } from '../faults/environment-fault.ts';
import { faultOfReproduction } from '../faults/reported.ts';
import { speaksOfFlakiness } from '../flakiness.ts';
import { isHang } from '../hangs.ts';
import { testCommand } from '../run-suite.ts';
import { Baseline, type ProofContext, type Symptom } from './baseline.ts';
import { buildCandidate, type Candidate } from './candidate.ts';
import { checkMended, flagLeaningOnTests, flagSilentPass } from './check-reproduction.ts';
import { checkTests, type Suite } from './check-tests.ts';
import { compareChecks, flagChecks } from './compare-checks.ts';
import { conclude, type Facts, refusal } from './conclude.ts';
import { whyMisplaced, whyNoEvidence } from './confirm-reproduction.ts';
import { flagCandidate } from './flags.ts';
import { changesOnlyTests, committedTests, flagFlakyTestFix, withoutFiles } from './flaky-test.ts';
import { type BaseSuite, checkTestsAfterHang, endingIfSlow, flagNarrowPass, HangTiming } from './hang-proof.ts';
import { endingOfChecks, runHeldChecks } from './held-checks.ts';
import { orStalled, type ProofWorkspace, Stalled, withProofWorkspace } from './proof-workspace.ts';
import { passesNeeded } from './repeats.ts';
import { flagRewritten } from './rewritten.ts';
import { flagEditedFrozenFiles } from './rules/reproduction.ts';
import { flagUnneeded } from './unneeded.ts';

export interface ProofRequest {
  base: string;
  /** Applies at `base`. */
  patch: string;
  reproduction: Reproduction | null;
  complaint: string;
  /** From a caller that has read the diff itself, and that looks for unneeded parts itself. */
  flags?: Flag[];
  /** From the search of the history, if it found the bug to be a hang. It spares waiting out the whole time limit. */
  hang?: { passingMs: number };
  /** The validator's checks that stopped earlier fixes. */
  heldChecks?: Check[];
}

/** What the base showed. */
interface Before {
  evidence: { reproduction: Reproduction; symptom: Symptom; passes: number } | null;
  suite: BaseSuite | null;
  timing: HangTiming;
  rewritten: string[];
}

type Ending = Pick<Proof, 'outcome' | 'summary'>;

const failed = (summary: string): Ending => ({ outcome: 'failed', summary });

/** One proof. Each step records what it saw in `facts`, so a proof that ends early still shows how far it got. */
class Prover {
  readonly facts: Facts;

  constructor(
    private readonly workspaces: WorkspaceFactory,
    private readonly request: ProofRequest,
    private readonly context: ProofContext,
  ) {
    this.facts = {
      base: request.base,
      tree: null,
      diff: '',
      reproduction: request.reproduction,
      before: null,
      after: null,
      failsBefore: null,
      passesAfter: null,
      tests: null,
      flags: [],
      reproRuns: 0,
      sandboxed: workspaces.sandbox.missing === null,
    };
  }

  async run(): Promise<Ending> {
    const { base, patch } = this.request;
    let { reproduction } = this.request;
    const misplaced = whyMisplaced(reproduction);
    if (misplaced) return failed(`The reproduction proves nothing. ${misplaced}`);
    const { mirror } = this.workspaces;
    let built = await buildCandidate(mirror, base, patch, reproduction);
    // Whether the fix may edit these shows only once the base has been run.
    const tampered = built.ok ? built.candidate.tampered : [];
    const edited = await committedTests(
      mirror,
      base,
      frozenFiles(reproduction).filter(({ path }) => tampered.includes(path)),
    );
    if (reproduction && edited.length > 0) {
      reproduction = withoutFiles(reproduction, edited);
      built = await buildCandidate(mirror, base, patch, reproduction);
    }
    if (!built.ok) return failed(`The fix does not apply to the base: ${built.reason}`);
    const { candidate } = built;
    const command = await testCommand(this.workspaces, base);
    Object.assign(this.facts, { tree: candidate.tree, diff: candidate.diff });
    if (!this.raise(this.request.flags ?? (await flagCandidate(this.workspaces, candidate, reproduction, command))))
      return conclude(this.facts);
    if (candidate.fix.length === 0) return failed('The fix changes nothing.');

    const before = await orStalled(this.onBase(candidate, reproduction, command));
    if (before instanceof Stalled) {
      this.facts.stoppedAt = before.run.output;
      this.facts.stoppedIn = before.step;
      return {
        outcome: 'unfinished',
        summary: `${before.message} on the base, which says nothing about the fix. ${before.remedy}`.trim(),
      };
    }
    if ('outcome' in before) return before;
    if (!isFlaky(before.evidence?.symptom) && !this.raise(flagEditedFrozenFiles(edited))) return conclude(this.facts);
    const ending = await orStalled(
      this.staged('private', (workspace) => this.onCandidate(workspace, candidate, before)),
    );
    if (!(ending instanceof Stalled)) {
      if (ending.outcome === 'proven' || ending.outcome === 'unproven') {
        this.facts.checks = await compareChecks(this.workspaces, candidate, this.context);
        this.raise(flagChecks(this.facts.checks));
      }
      return ending;
    }
    if (ending.run.outcome === 'refused') return { outcome: 'unfinished', summary: `${ending.message}.` };
    if (before.evidence && this.facts.after === null)
      Object.assign(this.facts, { after: ending.run, passesAfter: false });
    return failed(`${ending.message} with the fix, but not on the base.`);
  }

  private async onBase(
    candidate: Candidate,
    reproduction: Reproduction | null,
    command: Command | null,
  ): Promise<Before | Ending> {
    const { base, complaint, hang } = this.request;
    const timing = new HangTiming(this.workspaces, candidate, (use) => this.staged('private', use), hang?.passingMs);
    const thorough = speaksOfFlakiness(complaint) || changesOnlyTests(candidate);
    const trusted = await this.workspaces.trusts(base);
    const withBaseline = <T>(ours: boolean, use: (baseline: Baseline) => Promise<T>): Promise<T> =>
      this.staged(trusted && ours ? 'trusted' : 'private', (workspace) =>
        use(new Baseline(this.workspaces, base, workspace, this.context.memo)),
      );
    const ours = reproduction?.author === 'operator';
    setPhase('Proof, part 1 of 4: the reproduction on the base');
    const symptom =
      reproduction &&
      (await orStalled(withBaseline(ours, (baseline) => timing.symptom(baseline, reproduction, thorough))));
    let evidence: Before['evidence'] = null;
    this.facts.before = symptom?.run ?? null;
    if (symptom instanceof Stalled) {
      if (symptom.run.outcome !== 'refused' || environmentFault(symptom.run)) throw symptom;
    } else if (reproduction && symptom) {
      this.facts.failsBefore = symptom.failures > 0;
      const reason = whyNoEvidence(reproduction, symptom, complaint);
      const unmended = reason === null && timing.endingWithoutPass();
      if (unmended) {
        Object.assign(this.facts, { after: timing.withFix, passesAfter: false });
        return unmended;
      }
      const passes = passesNeeded(symptom.failures, symptom.runs);
      if (reason !== null || passes === null)
        return failed(`The reproduction proves nothing. ${reason ?? 'It hangs too seldom.'}`);
      evidence = { reproduction, symptom, passes };
      if (symptom.failures < symptom.runs) this.raise([intermittent(symptom, passes)]);
    }
    setPhase('Proof, part 2 of 4: the tests on the base');
    const suite =
      command && (await withBaseline(true, (baseline) => timing.suite(baseline, command, evidence?.symptom ?? null)));
    const rewritten = [...(evidence?.symptom.rewritten ?? []), ...(suite?.before.rewritten ?? [])];
    return { evidence, suite, timing, rewritten };
  }

  private async onCandidate(workspace: ProofWorkspace, candidate: Candidate, before: Before): Promise<Ending> {
    const { mirror } = this.workspaces;
    const { evidence, suite, timing } = before;
    const mendsFlakyTest = evidence !== null && isFlaky(evidence.symptom) && changesOnlyTests(candidate);
    if (mendsFlakyTest && !this.raise(flagFlakyTestFix(candidate, evidence.symptom, evidence.passes))) {
      return conclude(this.facts);
    }
    if (evidence) {
      setPhase('Proof, part 3 of 4: the reproduction with the fix');
      const { after, reportedPasses, objection } = await checkMended(
        workspace,
        candidate.tree,
        evidence.reproduction,
        evidence.passes,
        evidence.symptom.run,
      );
      Object.assign(this.facts, { after, passesAfter: objection === null });
      const { reproduction, symptom } = evidence;
      const [was, is] = [symptom.run, after].map((run) =>
        faultOfReproduction(reproduction, run, this.request.complaint),
      );
      // A file may be the fix's to bring, but no fix brings a service or a variable.
      if (is && is.kind === was?.kind && !['file', 'package'].includes(is.kind)) {
        return {
          outcome: 'unfinished',
          summary: `The reproduction cannot run, with or without the fix. ${describeFault(is)}`,
        };
      }
      if (objection !== null) return failed(objection);
      const slow = endingIfSlow(symptom.run, timing.withFix ?? after);
      if (slow) return slow;
      this.raise([...flagSilentPass(symptom.run, after, reportedPasses), ...flagNarrowPass(symptom.run, after)]);
    }
    if (this.request.heldChecks?.length) {
      this.facts.heldChecks = await this.runHeldChecks(candidate.tree);
      const ending = endingOfChecks(this.facts.heldChecks);
      if (ending) return ending;
    }
    setPhase('Proof, part 4 of 4: the tests with the fix');
    const check = (against: Suite | null) => checkTests(mirror, workspace, candidate, against);
    const { tests, flags, yardstick } = await (suite?.hangs ? checkTestsAfterHang(suite, check) : check(suite));
    this.facts.tests = tests;
    const rewritten = [...(workspace.rewritten.get(candidate.tree) ?? [])];
    const changed = candidate.changes.map(({ path }) => path);
    if (this.raise([...flags, ...flagRewritten(rewritten, before.rewritten, changed)]) && evidence && !mendsFlakyTest) {
      const { reproduction, symptom, passes } = evidence;
      if (isHang(symptom.run)) workspace.hangLimits = timing.limitsAfter(this.facts.after, tests?.after);
      const times = isFlaky(symptom) ? passes : 1;
      const leaning = await flagLeaningOnTests(mirror, workspace, candidate, reproduction, symptom.run, times);
      const leansOnFlakyTest = leaning.length > 0 && isFlaky(symptom);
      this.raise(leansOnFlakyTest ? flagFlakyTestFix(candidate, symptom, passes) : leaning);
      if (leaning.length === 0 && !tests?.newFailures.length && !this.request.flags) {
        workspace.allowIncrementalBuilds();
        const failsHeldChecks = async (tree: string): Promise<boolean> =>
          endingOfChecks(await this.runHeldChecks(tree))?.outcome === 'failed';
        const experiment = { mirror, workspace, candidate, reproduction, yardstick, times, failsHeldChecks };
        this.raise(await flagUnneeded({ ...experiment, before: symptom.run }));
      }
    }
    return conclude(this.facts);
  }

  private runHeldChecks(tree: string): ReturnType<typeof runHeldChecks> {
    const { base, heldChecks: checks = [] } = this.request;
    return runHeldChecks(this.workspaces, { base, tree, checks }, this.context.signal);
  }

  /** Records `flags`, and says whether the candidate is still worth a run. */
  private raise(flags: Flag[]): boolean {
    this.facts.flags.push(...flags);
    return refusal(this.facts) === null;
  }

  /** Each stage gets a new workspace, so that it builds the code afresh and nothing another left behind can help it. */
  private staged<T>(kind: 'private' | 'trusted', use: (workspace: ProofWorkspace) => Promise<T>): Promise<T> {
    const counted = (workspace: ProofWorkspace): Promise<T> => {
      workspace.suiteMemo = this.context.suiteMemo;
      return use(workspace).finally(() => {
        this.facts.reproRuns += workspace.reproRuns;
      });
    };
    return withProofWorkspace(this.workspaces, this.request.base, this.context.signal, counted, kind);
  }
}

function isFlaky(symptom: Symptom | undefined): boolean {
  return symptom !== undefined && symptom.failures < symptom.runs;
}

function intermittent({ failures, runs }: Symptom, passes: number): Flag {
  const detail = `The reproduction fails ${failures} times of ${runs} on the base, so it must pass ${passes} times in a row.`;
  return { rule: 'intermittent-reproduction', level: 'note', detail };
}

/** Runs the reproduction and the tests before and after a fix, and looks for ways of passing them without one. */
export async function prove(
  workspaces: WorkspaceFactory,
  request: ProofRequest,
  context: ProofContext,
): Promise<Proof> {
  const prover = new Prover(workspaces, request, context);
  const ending = await prover.run();
  return { ...ending, ...prover.facts };
}
