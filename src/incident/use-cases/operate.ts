import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { RetryLaterError, UsageError } from '../../domain/errors.ts';
import { words } from '../../domain/request-fields.ts';
import { whyNotShip } from '../../domain/shipping.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { requireRun } from '../../services/runs.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import { publishDocument } from '../close.ts';
import type { IncidentJson } from '../json.ts';
import { recordDecision, recordNote } from '../operator.ts';
import { loadIncident, showIncident } from './show.ts';
import { resumeIncidents } from './start.ts';

export const noteSchema = z.strictObject({ text: words(20_000), author: words(80).optional() });
export const remarkSchema = z.strictObject({ by: words(80).optional(), reason: words(2000).optional() });

/** Needs no Temporal: agents read their notes from the store. Notes with the same `key` are one note. */
export async function noteIncident(
  context: Pick<UseCaseContext, 'services'>,
  reference: string,
  note: z.infer<typeof noteSchema>,
  key: string = randomUUID(),
): Promise<IncidentJson> {
  const { services } = context;
  const { id } = await requireRun(context, 'incident', reference);
  await recordNote(services, id, note, key);
  if ((await services.store.incidents.get(id)).finishedAt) await publishDocument(services, id);
  return showIncident(context, id);
}

/** Asks the run to stop. It still clears its workspaces, releases its ticket and writes its document. */
export async function cancelIncident(context: UseCaseContext, reference: string): Promise<Started> {
  const { id, workflowId, finished } = await requireRun(context, 'incident', reference);
  if (finished) throw new UsageError(`Incident ${id} has finished, so there is nothing to cancel.`);
  if (!(await context.workflows.cancel(workflowId))) await resumeIncidents(context);
  return { id, workflowId };
}

/** Approves a fix, which ships it, or rejects it. */
export async function decideIncident(
  context: UseCaseContext,
  reference: string,
  { approve, by, reason }: z.infer<typeof remarkSchema> & { approve: boolean },
): Promise<Started> {
  const file = await loadIncident(context, reference);
  const { decision, shipment, finishedAt } = file;
  const { id } = file.incident;
  // The report is posted a moment before the incident closes, and an answer to it may be that quick.
  if (shipment && !finishedAt) throw new RetryLaterError(`Incident ${id} is still closing: try again shortly.`, 0);
  if (!finishedAt) throw new UsageError(`Incident ${id} has not finished: decide on it once it has a verdict.`);
  if (!approve && decision?.outcome === 'approved' && shipment?.outcome !== 'declined') {
    throw new UsageError(`${decision.by} has approved that fix: close its pull request instead.`);
  }
  const obstacle = shipment?.outcome === 'shipped' ? 'Its fix has shipped already.' : whyNotShip(file, true);
  if (obstacle) throw new UsageError(`Incident ${id} has no fix to approve or reject. ${obstacle}`);

  const workflowId = workflowIds.approval(id);
  const remark = { by, reason: reason && context.services.redact(reason) };
  const signal = { name: approve ? 'approve' : 'reject', args: [remark] };
  await context.workflows.start('approval', workflowId, { incidentId: id }, signal);
  return { id, workflowId };
}

/** Runs the fix shipper, or joins the one that is running. `diff` is a person's edit of the fix. */
export async function shipIncident(
  context: UseCaseContext,
  reference: string,
  { approvedBy, diff }: { approvedBy?: string; diff?: string } = {},
): Promise<Started> {
  const { services, workflows } = context;
  const { id, finished } = await requireRun(context, 'incident', reference);
  if (!finished) throw new UsageError(`Incident ${id} has not finished: ship it once it has a verdict.`);
  if (approvedBy) await recordDecision(services, id, { outcome: 'approved', by: approvedBy, reason: null });
  const editedDiff = diff && (await services.store.records.saveArtifact(id, diff));
  const workflowId = workflowIds.ship(id);
  await workflows.start('ship', workflowId, { incidentId: id, approved: Boolean(approvedBy), editedDiff });
  return { id, workflowId };
}

/** Takes a finished incident off the list of what awaits a person. News of it puts it back. */
export async function dismissIncident(context: UseCaseContext, reference: string): Promise<{ id: string }> {
  const { id, finished } = await requireRun(context, 'incident', reference);
  if (!finished) throw new UsageError(`Incident ${id} is running: cancel it, or dismiss it once it has finished.`);
  await context.services.store.incidents.dismiss(id);
  return { id };
}
