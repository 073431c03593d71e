import type { Shipment } from '../domain/case-file.ts';
import { branchOf } from '../domain/naming.ts';
import { type Declined, declined, type ShipAttempt } from '../domain/shipping.ts';
import { firstLine } from '../domain/text.ts';
import { renderPullRequest } from '../render/pull-request.ts';
import type { StepContext } from '../services/services.ts';
import { commitFix } from '../ship/commit-fix.ts';
import { ensureCommit } from '../ship/ensure-commit.ts';
import { loadCaseFile, siteOf } from './case-file.ts';
import { closeIncident } from './close.ts';
import { documentPath } from './document.ts';
import { planOf } from './plan-shipment.ts';

/** Makes the commit in a fresh workspace, under the eye of the repository's hooks. */
export async function commitShipment(context: StepContext, request: ShipAttempt): Promise<Declined | null> {
  const plan = await planOf(context, request);
  if (plan.pushed) return null;
  const { incident } = await context.store.incidents.get(request.incidentId);
  const lab = await context.projects.lab({ ...siteOf(incident), base: plan.base });
  const committed = await commitFix(lab, { ...plan, branch: branchOf(incident) }, context.signal);
  return committed.ok ? null : declined(committed.reason, committed.detail);
}

export async function pushShipment(context: StepContext, request: ShipAttempt): Promise<null> {
  const { store, projects, signal } = context;
  const plan = await planOf(context, request);
  const { incident } = await store.incidents.get(request.incidentId);
  const { project } = incident;
  const mirror = await projects.mirrorAt({ project, base: plan.base });
  const commit = await ensureCommit(mirror, plan);
  await (await projects.forge(project)).ensureBranch(mirror, branchOf(incident), commit, signal);
  await store.records.put(incident.id, 'shipping-plan', { ...plan, pushed: commit }, request.attempt);
  return null;
}

export async function openPullRequest(context: StepContext, request: ShipAttempt): Promise<Shipment> {
  const { store, projects, settings, redact } = context;
  const [file, plan] = await Promise.all([loadCaseFile(store, request.incidentId), planOf(context, request)]);
  const { incident } = file;
  const [forge, mirror] = await Promise.all([projects.forge(incident.project), projects.mirrorAt(incident)]);
  const branch = branchOf(incident);
  const unproven = plan.proof?.outcome !== 'proven';
  const { title, body } = renderPullRequest(file, { draft: unproven, documentPath: documentPath(settings, incident) });
  const { url, draft } = await forge.ensurePullRequest({
    branch,
    base: await mirror.defaultBranch(),
    title: redact(title),
    body: redact(body),
    draft: unproven,
    marker: incident.id,
  });
  const fetchCommand = forge.fetchCommand(mirror, branch);
  return { outcome: 'shipped', url, branch, commit: plan.pushed ?? '', draft, fetchCommand };
}

/** Records how an attempt ended, and returns that. A refusal to ship twice leaves the first shipment on record. */
export async function recordShipment(context: StepContext, request: ShipAttempt, ending: Shipment): Promise<Shipment> {
  const { store, projects, redact } = context;
  const { incidentId, attempt } = request;
  const { incident, finishedAt } = await store.incidents.get(incidentId);
  let shipment = ending;
  if (ending.outcome === 'declined') {
    const branch = ending.reason === 'pr-create-failed' ? branchOf(incident) : ending.branch;
    shipment = { ...ending, detail: redact(ending.detail), branch };
  }

  if ((await store.records.get(incidentId, 'shipment'))?.outcome !== 'shipped') {
    const text =
      shipment.outcome === 'shipped' ? `Shipped ${shipment.branch}.` : `Declined: ${firstLine(shipment.detail)}`;
    await store.events.add(incidentId, { actor: 'shipper', text, occasion: attempt });
    await store.records.put(incidentId, 'shipment', shipment);
  }
  await projects.clear(incidentId);
  if (finishedAt) await closeIncident(context, incidentId);
  return shipment;
}
