import { type Incident, type RelatedIncident, recurrencesOf, type Scene } from '../../domain/case-file.ts';
import { signatureOf, similarity } from '../../domain/naming.ts';
import { plural } from '../../domain/text.ts';
import { lanesFor } from '../../evidence/regression/lanes.ts';
import type { PastIncident } from '../../store/incidents.ts';
import { findFailedFix } from '../after-merge/relapse.ts';
import { loadCaseFile, type PassRef, repositoryOf } from '../case-file.ts';
import { doctorByRule } from '../classify.ts';
import type { IncidentContext } from '../context.ts';
import { doctorNames } from '../forms/fields.ts';
import { showRunState } from '../status-comment.ts';
import { earlierAttempts, resumeEarlierAttempt } from './resume.ts';
import { findSuspects, leadingPaths } from './suspects.ts';

const RELATED = 3;
const SAME_PATTERN = 0.35;

async function recall({ store }: IncidentContext, incident: Incident): Promise<RelatedIncident[]> {
  const { project, complaint, ticket } = incident;
  const signature = signatureOf(complaint);
  const attempts = await earlierAttempts(store, incident.id);
  // Labelling a ticket again is a retry too, unless a fix had shipped for it.
  const isOwn = (past: PastIncident): boolean =>
    attempts.includes(past.id) || (ticket !== null && past.ticket === ticket && !past.pullRequest);
  const alike = (await store.incidents.past(project.name))
    .map((past) => ({ ...past, score: similarity(signature, past.signature) }))
    .filter(({ score }) => score >= SAME_PATTERN)
    .sort((a, b) => b.score - a.score);
  const recalled = (past: PastIncident): RelatedIncident => {
    const { id, name, verdict, rootCause } = past;
    return {
      id,
      name,
      verdict,
      rootCause: rootCause ?? 'No cause was found.',
      ...(isOwn(past) && { ownAttempt: true }),
    };
  };
  // Its own attempts read most alike, and must not crowd out the others.
  const others = alike.filter((past) => !isOwn(past));
  return [...alike.filter(isOwn).slice(0, RELATED), ...others.slice(0, RELATED)].map(recalled);
}

/** What can be known before anything runs: earlier incidents of the same pattern, and the likeliest files. */
export async function surveyScene(context: IncidentContext, incidentId: string): Promise<Scene> {
  const { store, projects } = context;
  const { incident, reproduction } = await loadCaseFile(store, incidentId);
  // The sandbox tries itself out meanwhile. Its first use reports any failure.
  if (reproduction || incident.model) projects.sandbox().catch(() => {});
  await showRunState(context, incidentId, 'investigating');
  const { classified, diagnosed } = await resumeEarlierAttempt(store, incident);
  const related = await recall(context, incident);
  const suspects = await findSuspects(context, { incident, reproduction });
  await store.records.put(incidentId, 'related', related);
  await store.records.put(incidentId, 'suspects', suspects);

  const top = leadingPaths(suspects);
  const text = top.length > 0 ? `Likeliest files: ${top.join(', ')}.` : 'The complaint points to no file.';
  const alike = recurrencesOf({ related }).length;
  const recalled = alike > 0 ? ` It resembles ${plural(alike, 'earlier incident')}.` : '';
  await store.events.add(incidentId, { actor: 'locator', text: text + recalled });
  await findFailedFix(context, incidentId);

  // Without a model, nothing runs beside the search.
  const lanes = incident.model
    ? await lanesFor(await projects.workspaces(repositoryOf(incident)), incident.base)
    : null;
  return {
    diagnosed,
    needsClassifier: !classified && doctorByRule(top, incident.project.surfaces, doctorNames(incident)) === null,
    sideBySide: lanes?.isolated ?? false,
    historyWaitMs: context.settings.config.limits.historyWaitSeconds * 1000,
  };
}

/** Freezes the first reproduction that a doctor of this pass brought, if there is none yet. True if it did. */
export async function freezeReproduction({ store }: IncidentContext, { incidentId, pass }: PassRef): Promise<boolean> {
  const key = `${pass}-frozen`;
  if (await store.records.get(incidentId, 'reproduction', key)) return true;
  const { reproduction, findings, passes } = await loadCaseFile(store, incidentId);
  const offers = findings.filter((finding) => finding.pass === pass && finding.reproduction);
  const offer = offers.find(({ patch }) => patch) ?? offers[0];
  if (reproduction || !offer || passes[pass - 1]?.revision) return false;
  await store.events.add(incidentId, { actor: offer.doctor, text: 'Its reproduction is frozen.', occasion: pass });
  await store.records.put(incidentId, 'reproduction', offer.reproduction, key);
  return true;
}
