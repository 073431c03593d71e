import { existsSync } from 'node:fs';
import { loadSettings } from '../../config/settings.ts';
import { withServices } from '../../daemon/with-services.ts';
import type { Shipment } from '../../domain/case-file.ts';
import { UsageError } from '../../domain/errors.ts';
import { shortSha } from '../../domain/text.ts';
import { proofJson } from '../../incident/json.ts';
import { cancelIncident, decideIncident, noteIncident, shipIncident } from '../../incident/use-cases/operate.ts';
import { loadIncident } from '../../incident/use-cases/show.ts';
import { verifyIncident } from '../../incident/use-cases/verify.ts';
import { parseDocument } from '../../render/parse-document.ts';
import { requireRun } from '../../services/runs.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import { readUserText } from '../../text/read-user-text.ts';
import { during } from '../../workspace/progress.ts';
import { incidentIn, operatorName } from '../input.ts';
import { print, say } from '../output.ts';
import { progressFromNow } from '../progress.ts';
import { withWorkflows } from '../with-workflows.ts';
import { printIncident } from './incidents.ts';

interface Options {
  reason?: string;
  tree?: string;
  approve?: boolean;
  json?: boolean;
}

/** Calls a use case, waits for the workflow that carries it out, and prints the incident as it then is. */
function operate(
  reference: string,
  options: Options & { shipping?: boolean },
  signal: AbortSignal,
  useCase: (context: UseCaseContext, id: string) => Promise<Started>,
): Promise<void> {
  return withWorkflows({ signal }, async (context) => {
    const { id } = await requireRun(context, 'incident', incidentIn(reference));
    const tick = await progressFromNow(context.services.store, id);
    const result = await context.follow<Shipment>((await useCase(context, id)).workflowId, tick);
    const file = await loadIncident(context, id);
    // What is shown is the shipper's answer to this very request.
    await printIncident(context.services, options.shipping ? { ...file, shipment: result } : file, options);
  });
}

export function cancel(reference: string, options: Options, signal: AbortSignal): Promise<void> {
  const remark = { by: operatorName(), reason: options.reason };
  return operate(reference, options, signal, (context, id) => cancelIncident(context, id, remark));
}

export function decide(reference: string, approve: boolean, options: Options, signal: AbortSignal): Promise<void> {
  const ruling = { approve, by: operatorName(), reason: options.reason, tree: options.tree };
  return operate(reference, options, signal, (context, id) => decideIncident(context, id, ruling));
}

async function readTarget(reference: string): Promise<{ incident: string; diff?: string }> {
  if (!reference.endsWith('.md') && !existsSync(reference)) return { incident: reference };
  const { id, diff } = parseDocument(await readUserText(reference));
  if (!diff) throw new UsageError(`${reference} has no diff: put one in a diff block under "Proposed fix".`);
  return { incident: id ?? reference, diff };
}

export async function ship(reference: string, options: Options, signal: AbortSignal): Promise<void> {
  const { incident, diff } = await readTarget(reference);
  const order = { diff, approvedBy: options.approve ? operatorName() : undefined };
  await operate(incident, { ...options, shipping: true }, signal, (context, id) => shipIncident(context, id, order));
}

export async function note(reference: string, text: string, options: Options): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) => {
    const incident = await noteIncident({ services }, incidentIn(reference), { text, author: operatorName() });
    print(options, incident, `The note is on incident ${incident.id}.`);
  });
}

export async function verify(reference: string, options: { json?: boolean }, signal: AbortSignal): Promise<void> {
  await withServices(await loadSettings(), 'file', async (services) => {
    const file = await loadIncident({ services }, incidentIn(reference));
    if (file.proof) say(`Running the proof again at ${shortSha(file.proof.base)}.`);
    const { holds, summary, proof } = await during('verifying', () => verifyIncident(services, file, signal));
    const json = { id: file.incident.id, holds, summary, tree: proof?.tree ?? null, proof: proof && proofJson(proof) };
    print(options, json, `${holds ? 'The proof holds.' : 'The proof does not hold.'} ${summary}`);
    if (!holds) process.exitCode = 1;
  });
}
