import { attentionOf } from '../domain/attention.ts';
import type { CaseFile, IncidentResult, OpenedIncident } from '../domain/case-file.ts';
import { now } from '../domain/time.ts';
import { causeOf, culpritOf } from '../render/facts.ts';
import { nextStep } from '../render/next-step.ts';
import { recallReview } from '../review/hindsight.ts';
import type { Ending } from '../store/incidents.ts';
import { isProductPath } from '../workspace/ecosystems/paths.ts';
import { splitNul } from '../workspace/git/git.ts';
import { parseDiff } from '../workspace/git/parse-diff.ts';
import { loadCaseFile } from './case-file.ts';
import type { IncidentServices } from './context.ts';
import { documentPath, writeDocument } from './document.ts';

/** The culprit's files that a fix had to touch; without such a fix, all of them. */
async function filesAtFault({ projects }: IncidentServices, file: CaseFile, culprit: string): Promise<string[]> {
  const mirror = await projects.mirrorAt(file.incident);
  const listing = ['log', '-1', '--format=', '--name-only', '-z', '--diff-merges=first-parent', culprit];
  const changed = splitNul(await mirror.text(listing)).filter(isProductPath);
  const revert = file.regression?.outcome === 'culprit' ? file.regression.revert : null;
  const patch =
    revert?.patch ??
    file.synthesis?.combined?.patch ??
    file.findings.find(({ id }) => id === file.synthesis?.sources.fix)?.patch;
  const fixed = parseDiff(patch ?? '').map(({ path }) => path);
  const both = changed.filter((path) => fixed.includes(path));
  return both.length > 0 ? both : changed;
}

/** What our review of the culprit said, if there was one. It is worked out once, so later reviews cannot rewrite it. */
async function ensureHindsight(services: IncidentServices, file: CaseFile): Promise<string | null> {
  const { records, reviews } = services.store;
  const { id, project, title } = file.incident;
  const culprit = culpritOf(file)?.sha;
  if (file.hindsight || !culprit) return file.hindsight ?? null;
  if ((await reviews.list({ project: project.name, commit: culprit, limit: 1 })).length === 0) return null;
  const paths = await filesAtFault(services, file, culprit);
  const rootCause = causeOf(file) ?? title;
  const hindsight = await recallReview(services, { project: project.name, culprit, paths, incidentId: id, rootCause });
  if (hindsight) await records.put(id, 'hindsight', hindsight);
  return hindsight;
}

export async function publishDocument(services: IncidentServices, incidentId: string): Promise<void> {
  await writeDocument(services, await loadCaseFile(services.store, incidentId));
}

function awaitsPerson(file: CaseFile): string | null {
  const attention = attentionOf(file);
  if (attention === 'undelivered' && file.delivery?.outcome === 'failed') {
    return `Tell the team: the report was not delivered. ${file.delivery.detail}`;
  }
  return attention && nextStep(file);
}

/** What later incidents of the same pattern are told. A fix that people turned down must not be offered again. */
function lessonOf({ synthesis, aftermath, decision, relapse }: CaseFile): string | null {
  if (!synthesis) return null;
  if (relapse) return `FIX DID NOT HOLD once merged: ${synthesis.fixSummary} Its diagnosis was: ${synthesis.rootCause}`;
  const wrong = aftermath?.outcome === 'closed' || decision?.outcome === 'rejected';
  return wrong
    ? `WRONG FIX, turned down by a person: ${synthesis.fixSummary} Its diagnosis was: ${synthesis.rootCause}`
    : synthesis.rootCause;
}

export function endingOf(file: CaseFile): Ending {
  const { judgement, classification, shipment } = file;
  return {
    verdict: judgement?.verdict ?? 'inconclusive',
    rootCause: lessonOf(file),
    awaiting: awaitsPerson(file),
    attention: attentionOf(file),
    severity: classification?.severity,
    pullRequest: shipment?.outcome === 'shipped' ? { url: shipment.url, at: now() } : undefined,
  };
}

export async function resultOf(
  { store, settings, files }: IncidentServices,
  id: string,
  admission: OpenedIncident['admission'],
): Promise<IncidentResult> {
  const { incident, judgement, shipment, finishedAt } = await loadCaseFile(store, id);
  const verdict = finishedAt ? (judgement?.verdict ?? 'inconclusive') : null;
  const pullRequest = shipment?.outcome === 'shipped' ? shipment.url : null;
  return { id, admission, verdict, document: await files.addressOf(documentPath(settings, incident)), pullRequest };
}

/** Writes the final document, remembers the incident for later ones, and clears its workspaces. Later news repeats it. */
export async function closeIncident(services: IncidentServices, incidentId: string): Promise<void> {
  const { store, projects } = services;
  const open = await loadCaseFile(store, incidentId);
  const file = { ...open, finishedAt: open.finishedAt ?? now(), hindsight: await ensureHindsight(services, open) };
  await projects.clear(incidentId);
  await writeDocument(services, file);
  await store.incidents.finish(incidentId, file.finishedAt, endingOf(file));
}
