import { join } from 'node:path';
import { z } from 'zod';
import { ATTENTIONS } from '../../domain/attention.ts';
import { type CaseFile, VERDICTS } from '../../domain/case-file.ts';
import { cursor, pageOf, pageSize, words } from '../../domain/request-fields.ts';
import { requireRun } from '../../services/runs.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import { loadCaseFile } from '../case-file.ts';
import { type IncidentJson, toJson } from '../json.ts';
import { type ListedIncident, withStates } from '../states.ts';

type Reader = Pick<UseCaseContext, 'services'>;

export const incidentQuerySchema = z.object({
  q: words(200).optional().describe('Words that its id, ticket, title, complaint or root cause must hold.'),
  project: words(200).optional(),
  state: z.enum(['running', 'finished', 'awaiting']).optional().describe('`awaiting`: a person has to act.'),
  verdict: z.enum(VERDICTS).optional(),
  attention: z.enum(ATTENTIONS).optional().describe('Why it awaits a person.'),
  before: cursor,
  limit: pageSize,
});

/** All that is known of an incident, by its id or name. */
export async function loadIncident(context: Reader, reference: string): Promise<CaseFile> {
  return loadCaseFile(context.services.store, (await requireRun(context, 'incident', reference)).id);
}

export async function showIncident(context: Reader, reference: string): Promise<IncidentJson> {
  return toJson(context.services.settings, await loadIncident(context, reference));
}

/** Newest first. */
export async function listIncidents(
  context: Reader,
  { before, limit, ...filter }: z.infer<typeof incidentQuerySchema>,
): Promise<{ incidents: ListedIncident[]; next: string | null }> {
  const last = before ? await requireRun(context, 'incident', before) : undefined;
  const rows = await context.services.store.incidentLists.list({ ...filter, before: last, limit: limit + 1 });
  const [incidents, next] = pageOf(rows, limit);
  return { incidents: await withStates(context.services.store, incidents), next };
}

/** Every incident, each as `showIncident` gives it. */
export async function listIncidentsInFull({ services: { settings, store, files } }: Reader): Promise<IncidentJson[]> {
  await files.refresh(join(settings.wikiDir, 'incidents'));
  const incidents: IncidentJson[] = [];
  for (const id of await store.incidents.ids()) incidents.push(toJson(settings, await loadCaseFile(store, id)));
  return incidents;
}
