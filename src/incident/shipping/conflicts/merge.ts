import type { CaseFile, Revision } from '../../../domain/case-file.ts';
import { withClearedFlags } from '../../../domain/flag-clearance.ts';
import { branchOf } from '../../../domain/naming.ts';
import type { Proof } from '../../../domain/proof.ts';
import { type BaseConflict, type Declined, type ShipAttempt, stillHolds } from '../../../domain/shipping.ts';
import { now } from '../../../domain/time.ts';
import { prove } from '../../../evidence/proof/prove.ts';
import { ensureComment } from '../../../integrations/forge/comments.ts';
import { renderConflictSettled, renderMergeMessage } from '../../../render/conflict.ts';
import { applyPatch, changedPaths, diffTrees } from '../../../workspace/git/trees.ts';
import { clearedFlagsOf, knownToProof, loadCaseFile, repositoryOf } from '../../case-file.ts';
import type { IncidentContext } from '../../context.ts';
import { reproductionIn } from '../carry-reproduction.ts';
import { changedByPeople, mergeBranch } from './merged-branch.ts';

/** A conflict goes to a person once this many tries at it are lost to faults. */
const MAX_FAULTS = 3;

async function conflictAt({ store }: IncidentContext, incidentId: string, tip: string): Promise<BaseConflict> {
  const conflict = await store.records.get(incidentId, 'conflict', tip);
  if (!conflict) throw new Error(`Incident ${incidentId} has no conflict at ${tip}.`);
  return conflict;
}

/** Plans a merge commit on top of the branch, so that nobody's commits are rewritten. Its tree is the proof's. */
async function planMergeCommit(
  { store }: IncidentContext,
  { incident, amended = false }: CaseFile,
  { attempt }: ShipAttempt,
  { conflict, proof, pass }: { conflict: BaseConflict; proof: Proof; pass: number },
): Promise<null> {
  const message = renderMergeMessage(incident, conflict);
  const revision = { pass, parent: conflict.tip, merges: true };
  const plan = { base: proof.base, diff: proof.diff, proof, amended, message, date: now(), pushed: null, revision };
  await store.records.put(incident.id, 'shipping-plan', plan, attempt);
  return null;
}

/** Proves what git made of the conflict at `tip`. Returns why that may not be pushed, or null. */
export async function planMerge(context: IncidentContext, request: ShipAttempt, tip: string): Promise<string | null> {
  const { store, projects, signal } = context;
  const { incidentId, attempt } = request;
  const [file, conflict] = await Promise.all([loadCaseFile(store, incidentId), conflictAt(context, incidentId, tip)]);
  const base = conflict.head;
  await projects.mirrorAt({ ...file.incident, base: tip });
  const workspaces = await projects.workspaces({ ...repositoryOf(file.incident), base });
  const { mirror } = workspaces;
  const merge = await mergeBranch(mirror, file, conflict);
  if (!merge) return 'This git cannot merge without a work tree: install 2.38 or later.';

  const patch = await diffTrees(mirror, base, merge.tree);
  const reproduction = await reproductionIn(mirror, file.proof?.reproduction, merge.tree);
  const memo = store.records.memo(incidentId, attempt);
  const fresh = await prove(workspaces, { base, patch, reproduction, ...knownToProof(file) }, { memo, signal });
  const proof = withClearedFlags(fresh, clearedFlagsOf(file, file.amended));
  const isWeaker = proof.outcome === 'unproven' && file.proof?.outcome !== 'unproven';
  if (!stillHolds(proof, file.proof) || isWeaker) {
    // A doctor can mend the code, but not the machine.
    if (['failed', 'breaks-tests'].includes(proof.outcome)) {
      await store.records.put(incidentId, 'conflict', { ...conflict, obstacle: context.redact(proof.summary) }, tip);
    }
    return proof.summary;
  }
  if (proof.tree !== merge.tree) return 'The reproduction would undo a change to its files.';
  // The pass that speaks for the incident stays the same.
  const shipped = (await store.records.values(incidentId, 'shipping-plan')).findLast(({ pushed }) => pushed);
  return planMergeCommit(context, file, request, { conflict, proof, pass: shipped?.revision?.pass ?? 0 });
}

/** The same for what a doctor made of it, once that is validated and proven. */
export async function planDoctorsMerge(
  context: IncidentContext,
  request: ShipAttempt,
  file: CaseFile & { proof: Proof; revision: Revision },
  pass: number,
): Promise<string | null> {
  const { incident, proof, revision } = file;
  const conflict = { ...(await conflictAt(context, incident.id, revision.tip)), head: revision.base };
  const mirror = await context.projects.mirrorAt(incident);
  if (new RegExp(`^\\+(?:<{7} ${conflict.head}|>{7} ${conflict.tip})`, 'm').test(proof.diff)) {
    return 'The doctors left conflict markers in the code.';
  }
  const start = await applyPatch(mirror, revision.base, revision.merge ?? '');
  const edited = start.ok && proof.tree ? await changedPaths(mirror, start.tree, proof.tree) : [];
  const theirs = (await changedByPeople(context.store, mirror, incident.id, conflict)).find((path) =>
    edited.includes(path),
  );
  if (theirs) return `The doctors changed ${theirs}, which a person's commit on the branch changes too.`;
  return planMergeCommit(context, file, request, { conflict, proof, pass });
}

export interface MergeReport {
  incidentId: string;
  tip: string;
  by: 'git' | 'doctor';
  /** For a doctor's merge: whether the machine stopped it, and no verdict. */
  isFault?: boolean;
}

/** The conflict after a try that pushed nothing. */
function afterFailedTry(conflict: BaseConflict, { by, isFault }: MergeReport, obstacle: string): BaseConflict {
  if (conflict.final) return conflict;
  // `planMerge` has noted an obstacle if the proof spoke against git's merge.
  const mayPass = by === 'git' ? conflict.obstacle === undefined : isFault;
  if (!mayPass) return { ...conflict, obstacle, final: by === 'doctor' };
  const faults = [...(conflict.faults ?? []).slice(0, conflict.faultsAtLook ?? 0), by];
  return faults.length < MAX_FAULTS ? { ...conflict, faults } : { ...conflict, faults, obstacle, final: true };
}

/** Tells the pull request of a merge that was pushed. What stopped one is kept for the next look, which decides. */
export async function reportMerge(
  context: IncidentContext,
  report: MergeReport,
  stopped: string | Declined | null,
): Promise<void> {
  const { incidentId, tip, by } = report;
  const { store, projects, redact } = context;
  const [file, conflict] = await Promise.all([loadCaseFile(store, incidentId), conflictAt(context, incidentId, tip)]);
  const say = (text: string): Promise<void> => store.events.add(incidentId, { actor: 'follower', text, occasion: tip });
  if (stopped !== null) {
    const obstacle = redact(typeof stopped === 'string' ? stopped : stopped.detail);
    await store.records.put(incidentId, 'conflict', afterFailedTry(conflict, report, obstacle), tip);
    return say(`No merge was pushed. ${obstacle}`);
  }
  await say(`Pushed a newly proven merge of ${conflict.base}.`);
  const forge = await projects.forge(file.incident.project);
  const pull = await forge.findPullRequest(branchOf(file.incident));
  const text = redact(renderConflictSettled(file, conflict, by));
  if (pull) await ensureComment(forge, pull, `${incidentId}-merge-${tip}`, text);
}
