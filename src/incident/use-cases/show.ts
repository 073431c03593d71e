import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { isOutage } from '../../intake/deliveries/dispatcher.ts';
import { addNote, cancelIncident, decideIncident } from './operate.ts';
import { withConnection } from '../../daemon/persistent-connection.ts';
import { startIncident } from './start.ts';
import { ATTENTIONS } from '../../domain/attention.ts';
import { type CaseFile, VERDICTS } from '../../domain/case-file.ts';
import { UsageError } from '../../domain/errors.ts';
import { incidentRequestSchema, parseIncidentRequest } from '../../domain/request.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { loadCaseFile } from '../case-file.ts';
import { ensureIncident, type Intake, slugFor } from '../intake.ts';
import { type IncidentJson, toJson } from '../json.ts';
import type { IncidentRow } from '../../store/incident-lists.ts';
import type { Image, WikiPage } from '../../store/wiki/pages.ts';
import type { Backend } from '../../server/backend.ts';
import { NotFoundError } from '../../server/errors.ts';
import { cursor, pageOf, pageSize, words } from '../../domain/request-fields.ts';
import { requireRun } from '../../services/runs.ts';
import { png } from '../../server/queries/turns.ts';
import { showWikiPage } from '../../server/queries/wiki.ts';

export const incidentQuerySchema = z.object({
  project: words(200).optional(),
  state: z.enum(['running', 'finished', 'awaiting']).optional().describe('`awaiting`: a person has to act.'),
  verdict: z.enum(VERDICTS).optional(),
  attention: z.enum(ATTENTIONS).optional().describe('Why it awaits a person.'),
  before: cursor,
  limit: pageSize,
});
export const newIncidentSchema = incidentRequestSchema.omit({ via: true });
export const noteSchema = z.strictObject({ text: words(20_000), author: words(80).optional() });
export const remarkSchema = z.strictObject({ by: words(80).optional(), reason: words(2000).optional() });

/** An incident, and the workflow that is acting on the request. */
export interface StartedIncident {
  id: string;
  workflowId: string;
}

async function idOf(backend: Backend, reference: string): Promise<string> {
  return (await requireRun(backend, 'incident', reference)).id;
}

/** All that is known of an incident, by its id or name. */
export async function loadIncident(backend: Backend, reference: string): Promise<CaseFile> {
  return loadCaseFile(backend.services.store, await idOf(backend, reference));
}

export async function showIncident(backend: Backend, reference: string): Promise<IncidentJson> {
  return toJson(backend.services.settings, await loadIncident(backend, reference));
}

/** The page as a browser reproduction left it, on the base or with the fix. */
export async function showScreenshot(backend: Backend, reference: string, moment: 'before' | 'after'): Promise<Image> {
  const base64 = (await loadIncident(backend, reference)).proof?.[moment]?.screenshot;
  if (!base64) throw new NotFoundError(`Incident ${reference} has no such screenshot: only a browser proof takes any.`);
  return png(base64);
}

/** As it stands in the wiki, with any edits. */
export async function showDocument(backend: Backend, reference: string): Promise<WikiPage> {
  const { incident } = await backend.services.store.incidents.get(await idOf(backend, reference));
  return showWikiPage(backend, `incidents/${incident.name}.md`);
}

/** Newest first. */
export async function listIncidents(
  backend: Backend,
  { before, limit, ...filter }: z.infer<typeof incidentQuerySchema>,
): Promise<{ incidents: IncidentRow[]; next: string | null }> {
  const last = before ? await requireRun(backend, 'incident', before) : undefined;
  const rows = await backend.services.store.incidentLists.list({ ...filter, before: last, limit: limit + 1 });
  const [incidents, next] = pageOf(rows, limit);
  return { incidents, next };
}

/** Checks a request's form, and gives it its ids. */
export function intakeFor({ services }: Backend, input: z.infer<typeof newIncidentSchema>): Intake {
  const request = parseIncidentRequest(input);
  const id = request.id ?? randomBytes(4).toString('hex');
  const slug = slugFor({ ...request, complaint: request.complaint && services.redact(request.complaint) });
  return { request, id, workflowId: workflowIds.incident(slug, id) };
}

/** Checks and stores the incident before it answers. `joined`: the ticket had a running one, which is returned. */
export async function openIncident(
  backend: Backend,
  input: z.infer<typeof newIncidentSchema>,
): Promise<StartedIncident & { joined: boolean }> {
  const intake = intakeFor(backend, input);
  const { admission, incident, workflowId } = await ensureIncident(backend.services, intake);
  if (admission === 'opened') {
    await withConnection(backend.temporal, (connection) => startIncident(connection, { ...intake, workflowId })).catch(
      (error: unknown) => {
        // The daemon starts every stored incident once Temporal is back.
        if (!isOutage(error)) throw error;
      },
    );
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

export async function stopIncident(backend: Backend, reference: string): Promise<StartedIncident> {
  const id = await idOf(backend, reference);
  return {
    id,
    ...(await withConnection(backend.temporal, (connection) => cancelIncident(backend.services, connection, id))),
  };
}

export async function ruleOnIncident(
  backend: Backend,
  reference: string,
  ruling: z.infer<typeof remarkSchema> & { approve: boolean },
): Promise<StartedIncident> {
  const id = await idOf(backend, reference);
  return {
    id,
    ...(await withConnection(backend.temporal, (connection) =>
      decideIncident(backend.services, connection, id, ruling),
    )),
  };
}

/** Takes a finished incident off the list of what awaits a person. News of it puts it back. */
export async function dismissIncident(backend: Backend, reference: string): Promise<{ id: string }> {
  const { id, finished } = await requireRun(backend, 'incident', reference);
  if (!finished) throw new UsageError(`Incident ${id} is running: cancel it, or dismiss it once it has finished.`);
  await backend.services.store.incidents.dismiss(id);
  return { id };
}
