import { z } from 'zod';
import type { IncidentResult } from '../../domain/case-file.ts';
import { UnavailableError } from '../../domain/errors.ts';
import { type IncidentRequest, incidentRequestSchema, parseIncidentRequest } from '../../domain/request.ts';
import { idempotencyKey, words } from '../../domain/request-fields.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { awaitStored, runIdFor } from '../../services/runs.ts';
import type { Services } from '../../services/services.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import { ensureIncident, requestHash, slugFor } from '../intake.ts';
import { withReproductionFiles } from '../reproduction-files.ts';

export const newIncidentSchema = incidentRequestSchema.omit({ via: true, reproLeftOut: true }).extend({
  /** More uncommitted files that the reproduction needs, by their paths in the checkout. */
  reproPaths: z.array(words(4096)).max(100).optional(),
  key: idempotencyKey('incident'),
});

export type NewIncident = IncidentRequest & { reproPaths?: string[]; key?: string };

export interface StartOptions {
  /** Leaves the checks and the storing to the workflow's first step, so that a running daemon's settings decide. */
  openInWorker?: boolean;
  /** Where the user stands. It stands in for the checkout of a remote project. A request over HTTP has none. */
  workingFolder?: string;
  /** The caller stays for the result. So an outage is its error, and its interrupted run is taken up, not paid twice. */
  attended?: boolean;
}

export interface StartedIncident extends Started {
  /** `joined`: its ticket has a running incident. `opening`: it is not stored yet, as during a first clone. */
  admission: 'opened' | 'joined' | 'resumed' | 'opening';
}

/** The request as Temporal and the store get it. */
function prepare(services: Services, input: NewIncident, workingFolder?: string): Promise<IncidentRequest> {
  const { reproPaths = [], ...rest } = input;
  const asked = parseIncidentRequest(rest);
  const request = asked.complaint ? { ...asked, complaint: services.redact(asked.complaint) } : asked;
  return withReproductionFiles(services, request, reproPaths, workingFolder);
}

async function openInWorker(context: UseCaseContext, run: Started, request: IncidentRequest): Promise<StartedIncident> {
  await context.workflows.start('incident', run.workflowId, { ...request, id: run.id });
  const outcome = await awaitStored(context, 'incident', run);
  if (outcome !== 'ended') return { ...run, admission: outcome === 'stored' ? 'opened' : outcome };
  const { id } = await context.workflows.result<IncidentResult>(run.workflowId);
  return { id, workflowId: (await context.services.store.incidents.get(id)).workflowId, admission: 'joined' };
}

/** Bad input is this call's error. A good request is stored before Temporal is asked, and so outlives an outage. */
export async function startIncident(
  context: UseCaseContext,
  { key, ...input }: NewIncident,
  options: StartOptions = {},
): Promise<StartedIncident> {
  const { services, workflows } = context;
  const request = await prepare(services, input, options.workingFolder);
  const [earlier] = options.attended ? await services.store.incidents.unfinished(requestHash(request)) : [];
  const id = runIdFor('incident', { id: request.id, key });
  // Temporal forgets a workflow in the end, and would then run it again.
  const known = key === undefined ? null : await services.store.incidents.find(id);
  if (known?.finishedAt) return { id, workflowId: known.workflowId, admission: 'opened' };
  const run = { id, workflowId: workflowIds.incident(slugFor(request), id) };
  if (options.openInWorker && !earlier) return openInWorker(context, run, request);

  const { admission, incident, workflowId, finishedAt } = earlier
    ? { ...earlier, admission: 'resumed' as const }
    : await ensureIncident(services, { ...run, request, workflows });
  // Only its shipper is at work. Its own workflow is over, and would run again if Temporal has forgotten it.
  if (admission === 'joined' && finishedAt) return { id: incident.id, workflowId, admission };
  await workflows.start('incident', workflowId, { ...request, id: incident.id }).catch((error: unknown) => {
    // `resumeIncidents` starts it once Temporal is back.
    if (options.attended || !(error instanceof UnavailableError)) throw error;
  });
  const isOwn = admission === 'opened' || admission === 'resumed';
  return { id: incident.id, workflowId, admission: isOwn ? admission : 'joined' };
}

/**
 * Makes sure that every unfinished incident has a workflow. One that was stored while Temporal was out of reach is
 * started. One whose workflow was terminated is wound up, or it would hold its ticket and its slot for ever.
 */
export async function resumeIncidents({ services: { store }, workflows }: UseCaseContext): Promise<void> {
  for (const { incident, workflowId } of await store.incidents.unfinished()) {
    const { id, complaint } = incident;
    const status = await workflows.status(workflowId);
    if (status === 'unknown') await workflows.start('incident', workflowId, { id, complaint });
    if (status === 'ended' && !(await store.incidents.get(id)).finishedAt) {
      await workflows.start('windUp', workflowIds.windUp(id), { incidentId: id });
    }
  }
}
