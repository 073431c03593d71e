import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Decision } from '../../domain/case-file.ts';
import { whyNotCancel, whyNotDecide, whySuperseded } from '../../domain/decisions.ts';
import { RetryLaterError, UsageError } from '../../domain/errors.ts';
import { idempotencyKey, words } from '../../domain/request-fields.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { requireRun } from '../../services/runs.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import { publishDocument } from '../close.ts';
import { askToShip, atGate, cancel, decide } from '../gate.ts';
import type { IncidentJson } from '../json.ts';
import { recordNote } from '../operator.ts';
import { cancelWait } from './cancel-wait.ts';
import { loadIncident, showIncident } from './show.ts';
import { resumeIncidents } from './start.ts';

const by = words(80).optional().describe('Who asks for this. It is shown beside it.');
export const noteSchema = z.strictObject({
  text: words(20_000),
  by,
  author: by.describe('The same as `by`.'),
  key: idempotencyKey('note'),
});
export const remarkSchema = z.strictObject({ by, reason: words(2000).optional() });
export const decisionSchema = remarkSchema.extend({
  tree: words(64).optional().describe('The `fix.tree` that you read. If the fix is another, the decision is refused.'),
});

const CLOSING_MS = 20_000;
const POLL_MS = 200;

/** Needs no Temporal: agents read their notes from the store. Notes with the same `key` are one note. */
export async function noteIncident(
  context: Pick<UseCaseContext, 'services'>,
  reference: string,
  note: z.infer<typeof noteSchema>,
  key: string = `api-${note.key ?? randomUUID()}`,
): Promise<IncidentJson> {
  const { services } = context;
  const { id } = await requireRun(context, 'incident', reference);
  await recordNote(services, id, (await services.store.records.get(id, 'note', key)) ?? note, key);
  if ((await services.store.incidents.get(id)).finishedAt) await publishDocument(services, id);
  return showIncident(context, id);
}

async function shipperRuns({ workflows }: UseCaseContext, id: string): Promise<boolean> {
  return (await workflows.status(workflowIds.ship(id))) === 'running';
}

/** A shipper that has given its answer runs a moment longer, and an order that joined it then would be lost. */
export async function awaitLastShipper(context: UseCaseContext, id: string): Promise<void> {
  const { records } = context.services.store;
  for (const deadline = Date.now() + CLOSING_MS; await shipperRuns(context, id); await sleep(POLL_MS)) {
    const { shipping, shipment } = await records.latestOf(id, ['shipping', 'shipment']);
    if (shipping || shipment?.outcome === 'shipped') return;
    if (Date.now() > deadline) throw new RetryLaterError(`Incident ${id} is still shipping: try again shortly.`);
  }
}

/**
 * Stops the investigation or the shipping. Once this returns, nothing is pushed.
 * The run still clears its workspaces, releases its ticket and writes its document.
 */
export async function cancelIncident(
  context: UseCaseContext,
  reference: string,
  { by = 'operator', reason }: z.infer<typeof remarkSchema> = {},
): Promise<Started> {
  const { services, workflows } = context;
  const { id, workflowId, finished } = await requireRun(context, 'incident', reference);
  const wait = finished && (await cancelWait(context, id, by));
  if (wait) return wait;
  const isOver = whyNotCancel(await loadIncident(context, id)) !== null;
  const runs = await shipperRuns(context, id).catch((error: unknown) => {
    // What the store can refuse does not wait for Temporal.
    if (isOver) return false;
    throw error;
  });
  const refusal = await cancel(services, id, { by, reason: reason || null }, runs);
  if (refusal) throw new UsageError(`Incident ${id} cannot be cancelled. ${refusal}`);
  if (!finished) {
    if (!(await workflows.cancel(workflowId))) await resumeIncidents(context);
    return { id, workflowId };
  }
  // The shipper writes the ending, so one is started if the order to ship had not got that far.
  const shipper = workflowIds.ship(id);
  await workflows.start('ship', shipper, { incidentId: id });
  await workflows.cancel(shipper);
  return { id, workflowId: shipper };
}

/** Approves a fix, which ships it, or rejects it. Once a rejection returns, that fix is never pushed. */
export async function decideIncident(
  context: UseCaseContext,
  reference: string,
  { approve, by = 'operator', reason, tree }: z.infer<typeof decisionSchema> & { approve: boolean },
): Promise<Started> {
  const { services, workflows } = context;
  const file = await loadIncident(context, reference);
  const { incident, shipment, finishedAt } = file;
  const { id } = incident;
  // The report is posted a moment before the incident closes, and an answer to it may be that quick.
  if (shipment && !finishedAt) throw new RetryLaterError(`Incident ${id} is still closing: try again shortly.`, 0);
  const decision: Decision = { outcome: approve ? 'approved' : 'rejected', by, reason: reason || null, tree };
  const refuse = (why: string | null): void => {
    if (why) throw new UsageError(`Incident ${id} cannot be ${decision.outcome}. ${why}`);
  };
  refuse(whyNotDecide(file, decision));
  // Temporal is asked before anything is recorded, so that an outage leaves no decision that nobody carries out.
  const interrupts = !approve && (await shipperRuns(context, id));
  if (approve && finishedAt) await awaitLastShipper(context, id);

  refuse(await decide(services, id, decision));
  if (interrupts) await workflows.cancel(workflowIds.ship(id));
  // A running incident closes out by itself.
  if (!finishedAt && !approve) return { id, workflowId: (await requireRun(context, 'incident', id)).workflowId };

  const workflowId = workflowIds.approval(id);
  const remark = { by, reason: reason && services.redact(reason) };
  await workflows.start(
    'approval',
    workflowId,
    { incidentId: id },
    { name: approve ? 'approve' : 'reject', args: [remark] },
  );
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
  await awaitLastShipper(context, id);
  await atGate(services.store, id, async (file, records) => {
    const superseded = approvedBy && file.shipment?.outcome !== 'shipped' && whySuperseded(file);
    if (superseded) throw new UsageError(`Incident ${id} cannot be approved. ${superseded}`);
    await askToShip(records, file, Boolean(diff));
  });
  // If the approval does not count for another reason, the shipper's answer says why.
  if (approvedBy) await decide(services, id, { outcome: 'approved', by: approvedBy, reason: null });
  const editedDiff = diff && (await services.store.records.saveArtifact(id, diff));
  const workflowId = workflowIds.ship(id);
  const request = { incidentId: id, approved: Boolean(approvedBy), editedDiff };
  await services.store.records.put(id, 'ship-request', request);
  await workflows.start('ship', workflowId, request);
  return { id, workflowId };
}
