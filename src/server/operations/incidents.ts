import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { isOutage } from '../../daemon/dispatcher.ts';
import { addNote, cancelIncident, decideIncident } from '../../daemon/operate.ts';
import { startIncident } from '../../daemon/start-incident.ts';
import { withLink } from '../../daemon/uplink.ts';
import { incidentRequestSchema, parseIncidentRequest } from '../../domain/request.ts';
import { loadCaseFile } from '../../incidents/case-file.ts';
import { ensureIncident, slugFor } from '../../incidents/intake.ts';
import { type IncidentJson, toJson } from '../../incidents/json.ts';
import type { Backend } from '../backend.ts';
import { NotFoundError } from '../errors.ts';
import { pageSize, words } from './fields.ts';

export const incidentQuerySchema = z.object({
  before: words(200).optional().describe('The `next` of the page before.'),
  limit: pageSize,
});
export const newIncidentSchema = incidentRequestSchema.omit({ via: true });
export const noteSchema = z.strictObject({ text: words(20_000), author: words(80).optional() });
export const remarkSchema = z.strictObject({ by: words(80).optional(), reason: words(2000).optional() });

/** An incident, and the workflow that is acting on the request. */
export interface Underway {
  id: string;
  workflowId: string;
}

/** By id or by name. */
async function idOf({ services }: Backend, reference: string): Promise<string> {
  const found = await services.store.incidents.find(reference.replaceAll('\0', ''));
  if (!found) throw new NotFoundError(`There is no incident "${reference}": list the incidents to see their ids.`);
  return found.incident.id;
}

export async function showIncident(backend: Backend, reference: string): Promise<IncidentJson> {
  const { settings, store } = backend.services;
  return toJson(settings, await loadCaseFile(store, await idOf(backend, reference)));
}

/** Newest first. */
export async function listIncidents(
  backend: Backend,
  { before, limit }: z.infer<typeof incidentQuerySchema>,
): Promise<{ incidents: IncidentJson[]; next: string | null }> {
  const all = await backend.services.store.incidents.ids();
  const rest = before ? all.slice(all.indexOf(await idOf(backend, before)) + 1) : all;
  const incidents = await Promise.all(rest.slice(0, limit).map((id) => showIncident(backend, id)));
  return { incidents, next: rest.length > limit ? (incidents.at(-1)?.id ?? null) : null };
}

/** Checks and stores the incident before it answers. `joined`: the ticket had a running one, which is returned. */
export async function openIncident(
  { services, uplink }: Backend,
  input: z.infer<typeof newIncidentSchema>,
): Promise<Underway & { joined: boolean }> {
  const request = parseIncidentRequest(input);
  const id = request.id ?? randomBytes(4).toString('hex');
  const slug = slugFor({ ...request, complaint: request.complaint && services.redact(request.complaint) });
  const { admission, incident, workflowId } = await ensureIncident(services, {
    request,
    id,
    workflowId: `incident-${slug}-${id}`,
  });
  if (admission === 'opened') {
    await withLink(uplink, (link) => startIncident(link, { request, id, workflowId })).catch((error: unknown) => {
      // The daemon starts every stored incident once Temporal is back.
      if (!isOutage(error)) throw error;
    });
  }
  return { id: incident.id, workflowId, joined: admission !== 'opened' };
}

export async function noteIncident(
  backend: Backend,
  reference: string,
  note: z.infer<typeof noteSchema>,
): Promise<IncidentJson> {
  await addNote(backend.services, await idOf(backend, reference), note);
  return showIncident(backend, reference);
}

export async function stopIncident(backend: Backend, reference: string): Promise<Underway> {
  const id = await idOf(backend, reference);
  return { id, ...(await withLink(backend.uplink, (link) => cancelIncident(backend.services, link, id))) };
}

export async function ruleOnIncident(
  backend: Backend,
  reference: string,
  ruling: z.infer<typeof remarkSchema> & { approve: boolean },
): Promise<Underway> {
  const id = await idOf(backend, reference);
  return { id, ...(await withLink(backend.uplink, (link) => decideIncident(backend.services, link, id, ruling))) };
}
