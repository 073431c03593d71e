import { basename, dirname } from 'node:path';
import { NotFoundError } from '../../domain/errors.ts';
import { describeReproduction, type ReproductionRun } from '../../domain/reproduction.ts';
import { withCommentsAndLogs } from '../../domain/thread.ts';
import { documentPath } from '../../incident/document.ts';
import { loadIncident } from '../../incident/use-cases/show.ts';
import { culpritOf } from '../../render/facts.ts';
import { requireRun } from '../../services/runs.ts';
import { type Image, readPage, type WikiPage } from '../../store/wiki/pages.ts';
import type { Backend } from '../backend.ts';
import { png } from './turns.ts';
import { showWikiPage } from './wiki.ts';

function shown(run: ReproductionRun | null | undefined) {
  return run ? { exitCode: run.exitCode, output: run.output, hasScreenshot: Boolean(run.screenshot) } : null;
}

/** What an incident's verdict rests on. */
export async function showEvidence(backend: Backend, reference: string) {
  const file = await loadIncident(backend, reference);
  const { incident, suspects, reproduction, regression, proof, findings, judgement } = file;
  return {
    complaint: withCommentsAndLogs(incident),
    suspects,
    reproduction: reproduction && describeReproduction(reproduction),
    culprit: culpritOf(file),
    probes: regression?.probes ?? [],
    before: shown(proof?.before),
    after: shown(proof?.after),
    findings: findings.map(({ doctor, pass, rootCause, confidence }) => ({ doctor, pass, rootCause, confidence })),
    reasoning: judgement?.reasoning ?? null,
    objections: judgement?.objections ?? [],
  };
}

/** The page as a browser reproduction left it, on the base or with the fix. */
export async function showScreenshot(backend: Backend, reference: string, moment: 'before' | 'after'): Promise<Image> {
  const base64 = (await loadIncident(backend, reference)).proof?.[moment]?.screenshot;
  if (!base64) throw new NotFoundError(`Incident ${reference} has no such screenshot: only a browser proof takes any.`);
  return png(base64);
}

/** As it stands in the wiki, with any edits. That of an eval's case is outside the wiki. */
export async function showDocument(backend: Backend, reference: string): Promise<WikiPage> {
  const { id } = await requireRun(backend, 'incident', reference);
  const { incident } = await backend.services.store.incidents.get(id);
  if (!incident.project.blind) return showWikiPage(backend, `incidents/${incident.name}.md`);
  const path = documentPath(backend.services.settings, incident);
  await backend.services.files.refresh(path);
  const page = await readPage(dirname(path), basename(path));
  if (!page) throw new NotFoundError(`The document of incident ${id} has been removed.`);
  return page;
}
