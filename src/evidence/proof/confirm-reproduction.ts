import { frozenFiles, type Reproduction, type ReproductionRun } from '../../domain/reproduction.ts';
import { isCodePath, isGeneratedPath } from '../../workspace/ecosystems/paths.ts';
import { overlay } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { whyUnusable } from '../failure.ts';
import { describeFault } from '../faults/environment-fault.ts';
import { faultOfReproduction } from '../faults/reported.ts';
import { speaksOfFlakiness } from '../flakiness.ts';
import { speaksOfHang } from '../hangs.ts';
import { Baseline, type ProofContext, type Symptom } from './baseline.ts';
import { changesBetween } from './changes.ts';
import { flagFrozenFiles } from './flags.ts';
import { orStalled, Stalled, withProofWorkspace } from './proof-workspace.ts';
import { passesNeeded } from './repeats.ts';
import { listed } from './rules/rule.ts';

export type Confirmation =
  { usable: true; run: ReproductionRun } | { usable: false; reason: string; run: ReproductionRun | null };

const UNSAFE_PATH = /^$|^\/|\/$|\/\/|\0|(^|\/)(\.\.?|\.git)(\/|$)/i;

/** git would drop such a file in silence, and the reproduction would run without it. */
export function whyMisplaced(reproduction: Reproduction | null): string | null {
  const file = frozenFiles(reproduction).find(({ path }) => UNSAFE_PATH.test(path));
  return file ? `Its file "${file.path}" needs a plain path from the repository's root, such as test/bug.js.` : null;
}

/** Why the way that the reproduction behaves on the base proves nothing; null if it shows the bug. */
export function whyNoEvidence(reproduction: Reproduction, symptom: Symptom, complaint: string): string | null {
  const { run, runs, failures } = symptom;
  const fault = faultOfReproduction(reproduction, run, complaint);
  if (failures === 0 && fault) return describeFault(fault);
  if (failures === 0) return `It passes on the base, ${runs} times of ${runs}: it must fail while the bug is present.`;
  if (!symptom.untimed && passesNeeded(failures, runs) === null) {
    return `It fails on the base only ${failures} times of ${runs}, too seldom to tell a fix from luck: make it repeat the case.`;
  }
  const source = symptom.rewritten.filter((path) => isCodePath(path) && !isGeneratedPath(path));
  const byRun = source.filter((path) => !symptom.rewrittenBySetUp.includes(path));
  if (byRun.length > 0 && reproduction.author !== 'operator') {
    return `It rewrites ${listed(byRun)}, so what it runs is not the commit: leave tracked source as it is.`;
  }
  // A module that the product lost is a bug, and the candidate's run tells. A model might add the file to pass.
  if (fault?.kind === 'file' && reproduction.author !== 'model') return null;
  return whyUnusable(reproduction, run, complaint);
}

/** Whether a proof could rest on this reproduction. Its runs are remembered, so the proof does not repeat them. */
export async function confirmReproduction(
  workspaces: WorkspaceFactory,
  { base, reproduction, complaint }: { base: string; reproduction: Reproduction; complaint: string },
  { memo, signal }: ProofContext,
): Promise<Confirmation> {
  const misplaced = whyMisplaced(reproduction);
  if (misplaced) return { usable: false, reason: misplaced, run: null };
  const changes = await changesBetween(
    workspaces.mirror,
    base,
    await overlay(workspaces.mirror, base, frozenFiles(reproduction)),
  );
  const objections = flagFrozenFiles(changes, workspaces).map(({ detail }) => detail);
  if (objections.length > 0) {
    const remedy =
      'A reproduction may only add tests: give it a file of its own, and make any other edit part of the fix.';
    return { usable: false, reason: [...objections, remedy].join(' '), run: null };
  }

  const symptom = await withProofWorkspace(workspaces, base, signal, (workspace) =>
    orStalled(
      new Baseline(workspaces, base, workspace, memo).symptom(reproduction, { thorough: speaksOfFlakiness(complaint) }),
    ),
  );
  if (symptom instanceof Stalled) return { usable: false, reason: `${symptom.message}.`, run: symptom.run };
  if (symptom.untimed && reproduction.author === 'model' && !speaksOfHang(complaint)) {
    const reason =
      'The reproduction timed out. If a hang is the bug, wrap the command in `timeout`, with ample time for a pass.';
    return { usable: false, reason, run: symptom.run };
  }
  // A missing file may yet be the bug, which the search of the history tells.
  const fault = faultOfReproduction(reproduction, symptom.run, complaint);
  const lack = fault && ['service', 'host', 'variable'].includes(fault.kind) ? describeFault(fault) : null;
  const reason = whyNoEvidence(reproduction, symptom, complaint) ?? lack;
  return reason === null ? { usable: true, run: symptom.run } : { usable: false, reason, run: symptom.run };
}
