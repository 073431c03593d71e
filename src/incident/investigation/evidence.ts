import { type Finding, type Incident, REGRESSION_DOCTOR, type RelatedIncident } from '../../domain/case-file.ts';
import type { RegressionReport } from '../../domain/evidence.ts';
import { signatureOf, similarity } from '../../domain/naming.ts';
import { describeReproduction, frozenFiles, textOf } from '../../domain/reproduction.ts';
import { plural } from '../../domain/text.ts';
import { investigateRegression } from '../../evidence/regression/investigate-regression.ts';
import { loadCaseFile, type PassRef, repositoryOf } from '../case-file.ts';
import type { IncidentContext } from '../context.ts';

const SUSPECTS = 8;
const RELATED = 3;
const SAME_PATTERN = 0.35;

async function recall({ store }: IncidentContext, { project, complaint }: Incident): Promise<RelatedIncident[]> {
  const signature = signatureOf(complaint);
  return (await store.incidents.past(project.name))
    .map((past) => ({ ...past, score: similarity(signature, past.signature) }))
    .filter(({ score }) => score >= SAME_PATTERN)
    .sort((a, b) => b.score - a.score)
    .slice(0, RELATED)
    .map(({ id, name, verdict, rootCause }) => ({ id, name, verdict, rootCause: rootCause ?? 'No cause was found.' }));
}

/** What can be known before anything runs: earlier incidents of the same pattern, and the likeliest files. */
export async function surveyScene(context: IncidentContext, incidentId: string): Promise<void> {
  const { store, projects } = context;
  const { incident, reproduction } = await loadCaseFile(store, incidentId);
  // The sandbox tries itself out meanwhile. Its first use reports any failure.
  if (reproduction) projects.sandbox().catch(() => {});
  const related = await recall(context, incident);
  // A reproduction names files and functions where a complaint has only a user's words.
  const scripts = frozenFiles(reproduction).map(textOf);
  const report = [incident.complaint, reproduction && describeReproduction(reproduction), ...scripts].join('\n\n');
  const suspects = await projects.locate(incident, report, SUSPECTS);
  await store.records.put(incidentId, 'related', related);
  await store.records.put(incidentId, 'suspects', suspects);

  const top = suspects.slice(0, 3).map(({ path }) => path);
  const text = top.length > 0 ? `Likeliest files: ${top.join(', ')}.` : 'The complaint points to no file.';
  const recalled = related.length > 0 ? ` It resembles ${plural(related.length, 'earlier incident')}.` : '';
  await store.events.add(incidentId, { actor: 'locator', text: text + recalled });
}

function findingOf(report: RegressionReport, pass: number): Finding | null {
  if (report.outcome !== 'culprit') return null;
  return {
    id: `${REGRESSION_DOCTOR}-${pass}`,
    doctor: REGRESSION_DOCTOR,
    pass,
    rootCause: report.summary,
    confidence: 'high',
    evidence: [],
    otherHypotheses: [],
    missingEvidence: [],
    reproduction: null,
    patch: report.revert?.patch ?? null,
    verifyPlan: [
      'Run the reproduction against the merged code.',
      `Check that what "${report.culprit.subject}" was meant to do still works.`,
    ],
    deferTo: null,
  };
}

/** The regression doctor's visit. Returns false if the reproduction shows that the bug is not there. */
export async function examineHistory(context: IncidentContext, { incidentId, pass }: PassRef): Promise<boolean> {
  const { store, projects, signal, log } = context;
  const { incident, reproduction, suspects } = await loadCaseFile(store, incidentId);
  if (!reproduction) return true;

  const say = (text: string): Promise<void> =>
    store.events.add(incidentId, { actor: REGRESSION_DOCTOR, text: context.redact(text), occasion: pass });
  const { base, good, complaint, limits } = incident;
  const timeLimitMs = limits.bisectMinutes * 60_000;
  const report = await investigateRegression(
    await projects.workspaces(repositoryOf(incident)),
    { base, good, reproduction, complaint, suspects: suspects.map(({ path }) => path), timeLimitMs },
    {
      memo: store.records.memo(incidentId),
      report: (text) => void say(text).catch((err) => log.warn({ err })),
      signal,
    },
  );
  await store.records.put(incidentId, 'regression', report, `${pass}-${reproduction.author}`);
  const finding = findingOf(report, pass);
  if (finding) await store.records.put(incidentId, 'finding', finding, finding.id);
  else await say(report.summary);

  // The doctors can write a reproduction that does show the bug.
  if (report.outcome === 'unusable-reproduction' && incident.model) {
    await store.records.put(incidentId, 'reproduction', null, `${pass}-unusable`);
  }
  return report.outcome !== 'does-not-reproduce';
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
