import type { CaseFile, Shipment } from '../../domain/case-file.ts';
import { whyStopped } from '../../domain/decisions.ts';
import { withClearedFlags } from '../../domain/flag-clearance.ts';
import {
  type Declined,
  declined,
  needsApproval,
  type ShipAttempt,
  type ShippingPlan,
  type ShipRequest,
  stillHolds,
  whyNoFix,
  whyNotShip,
} from '../../domain/shipping.ts';
import { shortSha } from '../../domain/text.ts';
import { onlyShippingFailed } from '../../domain/ticket-outcome.ts';
import { now } from '../../domain/time.ts';
import { prove } from '../../evidence/proof/prove.ts';
import { renderCommitMessage } from '../../render/commit-message.ts';
import { carryFix } from '../../workspace/commit/carry-fix.ts';
import { applyEditedDiff } from '../../workspace/commit/edited-diff.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { diffTrees } from '../../workspace/git/trees.ts';
import { clearedFlagsOf, knownToProof, loadCaseFile, repositoryOf } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';
import { passGate } from '../gate.ts';
import { carryReproduction } from './carry-reproduction.ts';
import { commitConventionAt } from './conventions.ts';

type Fix = Pick<ShippingPlan, 'base' | 'diff' | 'proof' | 'amended'>;

export type ShippingRoute = { route: 'ship' | 'skip' } | { route: 'approval'; hours: number };

/** After a verdict: whether the shipper starts, a person is asked first, or nothing ships. */
export async function decideShipping({ store }: IncidentContext, incidentId: string): Promise<ShippingRoute> {
  const file = await loadCaseFile(store, incidentId);
  const { ship, approval } = file.incident;
  const obstacle = whyNotShip(file) ?? (ship ? null : 'Shipping was turned off for this run.');
  if (!obstacle) return { route: 'ship' };
  await store.records.put(incidentId, 'shipment', { outcome: 'skipped', detail: obstacle });
  return ship && approval && needsApproval(file) ? { route: 'approval', hours: approval.hours } : { route: 'skip' };
}

/** The incident's own fix, or the one that a person made of it in the document. */
async function chooseFix(mirror: Mirror, { incident, proof }: CaseFile, edited?: string): Promise<Fix | Declined> {
  const own = { base: proof?.base ?? incident.base, diff: proof?.diff ?? '', proof, amended: false };
  if (edited === undefined) return own;
  const applied = await applyEditedDiff(mirror, own.base, edited);
  if (applied.ok && applied.tree === proof?.tree) return own;
  if (applied.ok) return { ...own, diff: await diffTrees(mirror, own.base, applied.tree), proof: null, amended: true };

  // A diff that was mended after a conflict is written against the default branch.
  const head = await mirror.resolve();
  const atHead = await applyEditedDiff(mirror, head, edited);
  if (!atHead.ok) return declined('apply-failed', applied.reason);
  return { base: head, diff: await diffTrees(mirror, head, atHead.tree), proof: null, amended: true };
}

async function carryToHead(mirror: Mirror, fix: Fix): Promise<Fix | Declined> {
  const head = await mirror.resolve();
  if (head === fix.base) return fix;
  const carried = await carryFix(mirror, fix, head);
  if (!carried.ok) return declined('apply-failed', carried.reason);
  return { ...fix, base: head, diff: await diffTrees(mirror, head, carried.tree), proof: null };
}

/** After a failed push, a request that names only the incident, as a new label's does, repeats the last order. */
async function orderOf({ store }: IncidentContext, file: CaseFile, request: ShipRequest): Promise<ShipRequest> {
  const isBare = request.approved === undefined && request.editedDiff === undefined;
  if (!isBare || !onlyShippingFailed(file.shipment)) return request;
  return (await store.records.get(request.incidentId, 'ship-request')) ?? request;
}

/** Settles what this attempt will push. Returns the result if there is nothing to push, else null. */
export async function planShipment(context: IncidentContext, request: ShipAttempt): Promise<Shipment | null> {
  const { store, projects, signal } = context;
  const { incidentId, attempt } = request;
  const file = await loadCaseFile(store, incidentId);
  const { approved, editedDiff } = await orderOf(context, file, request);
  if (!file.cancelled) await store.records.put(incidentId, 'ship-request', { incidentId, approved, editedDiff });
  const mirror = await projects.mirrorAt(file.incident);
  await mirror.fetch(signal);
  const edited = editedDiff && (await store.records.get(incidentId, 'artifact', editedDiff));
  if (editedDiff && !edited) return declined('precondition', 'The edited diff has expired: ship the document again.');
  const fix = await chooseFix(mirror, file, edited);
  if ('outcome' in fix) return fix;

  if (file.shipment?.outcome === 'shipped') {
    const detail = `A fix has shipped already, as ${file.shipment.url}; push further changes to its branch.`;
    return fix.amended ? declined('precondition', detail, file.shipment.branch) : file.shipment;
  }
  // An earlier attempt's commit is on the branch; another would need a force-push.
  const pushed = (await store.records.values(incidentId, 'shipping-plan')).findLast((plan) => plan.pushed);
  if (pushed && (!fix.amended || pushed.editedDiff === editedDiff)) {
    await store.records.put(incidentId, 'shipping-plan', pushed, attempt);
    return passGate(store, incidentId, 'asked', pushed.amended);
  }

  // A person's own diff needs no verdict, only its proof and whatever approval the operator demands.
  const gated = file.incident.approval?.required && !approved ? 'Every shipment needs approval: add --approve.' : null;
  const obstacle = fix.amended && file.judgement && !file.incident.project.blind ? gated : whyNotShip(file, approved);
  if (obstacle) return declined('precondition', (!whyNoFix(file) && whyStopped(file, fix.amended)) || obstacle);
  const stopped = await passGate(store, incidentId, 'asked', fix.amended);
  if (stopped) return stopped;
  const carried = await carryToHead(mirror, fix);
  if ('outcome' in carried) return carried;
  const plan = { ...carried, editedDiff, message: '', date: now(), pushed: null };
  await store.records.put(incidentId, 'shipping-plan', plan, attempt);
  return null;
}

export async function planOf({ store }: IncidentContext, { incidentId, attempt }: ShipAttempt): Promise<ShippingPlan> {
  const plan = await store.records.get(incidentId, 'shipping-plan', attempt);
  if (!plan) throw new Error(`Shipping attempt ${attempt} of ${incidentId} has no plan.`);
  return plan;
}

/** Proves the planned tree, unless it is the very tree that the investigation proved. */
export async function proveShipment(context: IncidentContext, request: ShipAttempt): Promise<Declined | null> {
  const { store, projects, signal, redact } = context;
  const { incidentId, attempt } = request;
  const [file, plan] = await Promise.all([loadCaseFile(store, incidentId), planOf(context, request)]);
  if (plan.pushed) return null;

  const { incident } = file;
  const { base, amended } = plan;
  let { proof } = plan;
  if (!proof) {
    const why = amended ? 'The diff was edited' : `The default branch is at ${shortSha(base)}`;
    await store.events.add(incidentId, {
      actor: 'shipper',
      text: `${why}, so the fix is proven again.`,
      occasion: attempt,
    });
    const workspaces = await projects.workspaces({ ...repositoryOf(incident), base });
    await projects.mirrorAt(incident);
    const reproduction = await carryReproduction(workspaces.mirror, file, base);
    // A base run that broke down in an earlier attempt may work now, so each attempt has its own memory.
    const memo = store.records.memo(incidentId, attempt);
    proof = await prove(workspaces, { base, patch: plan.diff, reproduction, ...knownToProof(file) }, { memo, signal });
    proof = withClearedFlags(proof, clearedFlagsOf(file, amended));
  }
  if (proof.outcome === 'unfinished') return declined('worktree-setup', proof.summary);
  const { approved } = await orderOf(context, file, request);
  if (!stillHolds(proof, approved || file.decision?.outcome === 'approved' ? file.proof : null))
    return declined('verify-failed', proof.summary);
  if (proof.outcome === 'unproven' && !incident.project.allowUnproven) {
    return declined('precondition', 'No run proves the fix, and the project sets allowUnproven to false.');
  }
  const shipped = { ...file, proof, amended };
  const convention = await commitConventionAt(await projects.mirrorAt({ ...incident, base }), base, shipped);
  const message = redact(renderCommitMessage(shipped, convention));
  await store.records.put(incidentId, 'shipping-plan', { ...plan, diff: proof.diff, proof, message }, attempt);
  return null;
}
