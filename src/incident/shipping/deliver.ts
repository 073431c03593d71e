import type { Incident, Shipment } from '../../domain/case-file.ts';
import { UsageError } from '../../domain/errors.ts';
import { branchOf } from '../../domain/naming.ts';
import { type Declined, declined, type ShipAttempt, type ShippingPlan } from '../../domain/shipping.ts';
import { firstLine } from '../../domain/text.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { commitAuthorOf } from '../../integrations/forge/commit-author.ts';
import { renderPullRequest } from '../../render/pull-request.ts';
import { signingOf } from '../../services/commit-signing.ts';
import { commitFix } from '../../workspace/commit/commit-fix.ts';
import { ensureCommit, type FixCommit } from '../../workspace/commit/ensure-commit.ts';
import { applyPatch, diffTrees } from '../../workspace/git/trees.ts';
import { loadCaseFile, repositoryOf } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';
import { documentPath } from '../document.ts';
import { leaveGate, passGate } from '../gate.ts';
import { commitConventionAt, pullRequestTemplateAt } from './conventions.ts';
import { planOf } from './plan.ts';

/** What to commit: the plan's tree, on its base or, for a revision, on top of the branch. */
async function commitOf(context: IncidentContext, { id, project }: Incident, plan: ShippingPlan): Promise<FixCommit> {
  const { projects, settings, store } = context;
  const commit = { ...plan, ...signingOf(settings.env, project, store.records.memo(id)) };
  const mirror = await projects.mirrorAt({ project, base: plan.base });
  if (!plan.revision) return commit;
  const { parent, merges } = plan.revision;
  await projects.mirrorAt({ project, base: parent });
  if (merges) return { ...commit, mergeInto: parent };
  const applied = await applyPatch(mirror, plan.base, plan.diff);
  if (!applied.ok) throw new UsageError(`The revised fix does not apply: ${firstLine(applied.reason)}`);
  return { ...commit, base: parent, diff: await diffTrees(mirror, parent, applied.tree) };
}

/** Makes the commit in a fresh workspace, under the eye of the repository's hooks. */
export async function commitShipment(context: IncidentContext, request: ShipAttempt): Promise<Declined | null> {
  const plan = await planOf(context, request);
  if (plan.pushed) return null;
  const { incident } = await context.store.incidents.get(request.incidentId);
  const author = await commitAuthorOf(incident.project, () => context.projects.forge(incident.project));
  if (author) await context.store.records.put(incident.id, 'shipping-plan', { ...plan, author }, request.attempt);
  const workspaces = await context.projects.workspaces({ ...repositoryOf(incident), base: plan.base });
  const committed = await commitFix(
    workspaces,
    { ...(await commitOf(context, incident, plan)), author, branch: branchOf(incident) },
    context.signal,
  );
  return committed.ok ? null : declined(committed.reason, committed.detail);
}

export async function pushShipment(context: IncidentContext, request: ShipAttempt): Promise<Declined | null> {
  const { store, projects, signal } = context;
  const plan = await planOf(context, request);
  const { incident } = await store.incidents.get(request.incidentId);
  const { project } = incident;
  const mirror = await projects.mirrorAt({ project, base: plan.base });
  const commit = await ensureCommit(mirror, await commitOf(context, incident, plan));
  const forge = await projects.forge(project);
  const stopped = await passGate(store, incident.id, 'pushing', plan.amended);
  if (stopped) return stopped;
  await forge.ensureBranch(mirror, branchOf(incident), commit, signal);
  await store.records.put(incident.id, 'shipping-plan', { ...plan, pushed: commit }, request.attempt);
  return null;
}

export async function openPullRequest(context: IncidentContext, request: ShipAttempt): Promise<Shipment> {
  const { store, projects, settings, redact } = context;
  const [file, plan] = await Promise.all([loadCaseFile(store, request.incidentId), planOf(context, request)]);
  const { incident } = file;
  // A shipper of release 0.1.0 may have pushed without passing the gate.
  const stopped = await passGate(store, incident.id, 'pushing', plan.amended);
  if (stopped) return { ...stopped, branch: branchOf(incident) };
  const [forge, mirror] = await Promise.all([
    projects.forge(incident.project),
    projects.mirrorAt({ ...incident, base: plan.base }),
  ]);
  const branch = branchOf(incident);
  const unproven = plan.proof?.outcome !== 'proven';
  const { title, body } = renderPullRequest(file, {
    draft: unproven,
    documentPath: documentPath(settings, incident),
    convention: await commitConventionAt(mirror, plan.base, file),
    template: await pullRequestTemplateAt(mirror, plan.base, incident.project),
  });
  const { url, draft } = await forge.ensurePullRequest({
    branch,
    base: await mirror.defaultBranch(),
    title: redact(title),
    body: redact(body),
    draft: unproven,
    marker: incident.id,
  });
  const fetchCommand = (await forge.fetchCommand?.(mirror, branch)) ?? null;
  return { outcome: 'shipped', url, branch, commit: plan.pushed ?? '', draft, fetchCommand };
}

export interface ShippingRecord {
  shipment: Shipment;
  /** Id of the workflow that should follow the pull request, if anything can come of that. */
  follower: string | null;
}

/** Records how an attempt ended, and returns that. A refusal to ship twice leaves the first shipment on record. */
export async function recordShipment(
  context: IncidentContext,
  request: ShipAttempt,
  ending: Shipment,
): Promise<ShippingRecord> {
  const { store, projects, redact } = context;
  const { incidentId, attempt } = request;
  const { incident } = await store.incidents.get(incidentId);
  let shipment = ending;
  if (ending.outcome === 'declined') {
    const branch = ending.reason === 'pr-create-failed' ? branchOf(incident) : ending.branch;
    shipment = { ...ending, detail: redact(ending.detail), branch };
  }

  const known = await store.records.get(incidentId, 'shipment');
  const isNews = known?.outcome !== 'shipped' || (await store.records.get(incidentId, 'shipping-plan', attempt));
  shipment = await leaveGate(store, incidentId, shipment);
  if (isNews) {
    const text =
      shipment.outcome === 'shipped' ? `Shipped ${shipment.branch}.` : `Declined: ${firstLine(shipment.detail)}`;
    await store.events.add(incidentId, { actor: 'shipper', text, occasion: attempt });
  }
  await projects.clear(incidentId);
  const { hosted } = await projects.forge(incident.project).catch(() => ({ hosted: false }));
  const worthFollowing = shipment.outcome === 'shipped' && (hosted || incident.tracked);
  return { shipment, follower: worthFollowing ? workflowIds.follow(incident.project.name, branchOf(incident)) : null };
}
