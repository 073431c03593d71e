import type { Relapse } from '../../domain/after-merge.ts';
import type { CaseFile, Incident } from '../../domain/case-file.ts';
import { WarroomError } from '../../domain/errors.ts';
import { isClosed } from '../../domain/ticket.ts';
import { fetchBase } from '../../integrations/forge/base-branch.ts';
import { contains } from '../../integrations/forge/branches.ts';
import { loadCaseFile } from '../case-file.ts';
import { closeIncident } from '../close.ts';
import type { IncidentContext, IncidentServices } from '../context.ts';
import { checksOf, mergedFixes, rerunOn } from './merged-fixes.ts';
import { reopenTicket } from './reopen-ticket.ts';

/** Earlier reproductions that one incident runs. */
const MOST_RERUNS = 3;
/** A project's latest merged fixes, whose tickets are watched. */
const WATCHED = 20;
const REOPENED = 'The ticket was reopened after the merge.';

/** Notes that an incident's merged fix did not hold, on its ticket and in its document. The first account stands. */
export async function recordRelapse(services: IncidentServices, incidentId: string, news: Relapse): Promise<void> {
  const { store } = services;
  const file = await loadCaseFile(store, incidentId);
  const relapse = { ...(file.relapse ?? news), incident: news.incident ?? file.relapse?.incident ?? null };
  await store.records.put(incidentId, 'relapse', relapse);
  await store.events.add(incidentId, { actor: 'follower', text: `The fix did not hold. ${relapse.detail}` });
  try {
    await reopenTicket(services, file, relapse);
  } finally {
    await closeIncident(services, incidentId);
  }
}

/** Logs what a tracker or a forge refused, where that must not stop the caller. */
function orLog({ log }: IncidentServices): (error: unknown) => null {
  return (error) => {
    if (!(error instanceof WarroomError)) throw error;
    log.warn(`A merged fix could not be followed up. ${error.message}`);
    return null;
  };
}

async function noticeIfReopened(services: IncidentServices, incidentId: string): Promise<void> {
  const { incident, relapse, ticketOutcome } = await loadCaseFile(services.store, incidentId);
  if (relapse) return relapse.reopened || !incident.tracked ? undefined : recordRelapse(services, incidentId, relapse);
  if (!incident.ticket || ticketOutcome !== 'done') return;
  const ticket = await (await services.projects.tracker(incident.project, incident.ticket)).find(incident.ticket);
  if (ticket && !isClosed(ticket.status))
    await recordRelapse(services, incidentId, { detail: REOPENED, incident: null });
}

/** Finds the tickets that people have reopened, and reopens those that a tracker's outage left closed. */
export async function noticeReopenedTickets(services: IncidentServices): Promise<void> {
  for (const project of Object.keys(services.settings.config.projects)) {
    for (const { incidentId } of (await mergedFixes(services.store, project)).slice(0, WATCHED)) {
      await noticeIfReopened(services, incidentId).catch(orLog(services));
    }
  }
}

/** The merged incidents that may be about the same bug: of the same ticket, with the same checks, or reading alike. */
async function candidatesFor(
  { store }: IncidentContext,
  { incident, related, reproduction }: CaseFile,
): Promise<string[]> {
  const { id, project, ticket } = incident;
  const merged = await mergedFixes(store, project.name);
  const attempts = ticket ? await store.ticketRuns.attempts(project.name, ticket) : [];
  const checks = checksOf(reproduction);
  const candidates = [
    ...merged.filter((fix) => attempts.some(({ incidentId }) => incidentId === fix.incidentId)),
    ...merged.filter((fix) => fix.checks.some((check) => checks.includes(check))),
    ...merged.filter((fix) => related.some((like) => like.id === fix.incidentId)),
  ].map(({ incidentId }) => incidentId);
  return [...new Set(candidates)].filter((candidate) => candidate !== id).slice(0, MOST_RERUNS);
}

/** Whether the incident is about code that everybody has. A failure on somebody's own branch says nothing of a fix. */
async function isOnSharedCode({ projects }: IncidentContext, incident: Incident): Promise<boolean> {
  if (incident.alert?.release === 'base') return true;
  const [forge, mirror] = await Promise.all([projects.forge(incident.project), projects.mirrorAt(incident)]);
  return contains(mirror, await fetchBase(forge, mirror), incident.base);
}

/** How it shows that the `earlier` fix did not hold; null if nothing does. Another ticket needs a run that fails. */
async function signOfRelapse(
  context: IncidentContext,
  { incident }: CaseFile,
  earlier: CaseFile,
): Promise<string | null> {
  const merge = earlier.afterMerge?.commit;
  if (!merge || !(await contains(await context.projects.mirrorAt(incident), incident.base, merge))) return null;
  if (!(await isOnSharedCode(context, incident))) return null;
  const rerun = await rerunOn(context, earlier, incident.base, incident.id);
  if (rerun.outcome === 'fails') return `The bug is back. ${rerun.detail}`;
  if (!incident.ticket || incident.ticket !== earlier.incident.ticket) return null;
  return `${earlier.relapse?.detail ?? 'The ticket came back after the merge.'} ${rerun.detail}`;
}

/** At the start of an investigation: links it with an earlier fix of the same bug that was merged and did not hold. */
export async function findFailedFix(context: IncidentContext, incidentId: string): Promise<void> {
  const { store } = context;
  const file = await loadCaseFile(store, incidentId);
  for (const id of await candidatesFor(context, file)) {
    const earlier = await loadCaseFile(store, id);
    const { shipment, afterMerge } = earlier;
    const detail = await signOfRelapse(context, file, earlier).catch(orLog(context));
    if (!detail || shipment?.outcome !== 'shipped' || !afterMerge?.commit) continue;
    const failedFix = { incident: id, pullRequest: shipment.url, commit: afterMerge.commit, detail };
    await store.records.put(incidentId, 'failed-fix', failedFix);
    await store.events.add(incidentId, { actor: 'locator', text: `The fix of incident ${id} did not hold. ${detail}` });
    await recordRelapse(context, id, { detail, incident: incidentId }).catch(orLog(context));
    return;
  }
}
