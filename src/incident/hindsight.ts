import type { CaseFile } from '../domain/case-file.ts';
import { causeOf, culpritOf } from '../render/facts.ts';
import { recallReview } from '../review/hindsight.ts';
import { isProductPath } from '../workspace/ecosystems/paths.ts';
import { splitNul } from '../workspace/git/git.ts';
import { parseDiff } from '../workspace/git/parse-diff.ts';
import type { IncidentServices } from './context.ts';

/** The culprit's files that a fix had to touch; without such a fix, all of them. */
async function filesAtFault({ projects }: IncidentServices, file: CaseFile, culprit: string): Promise<string[]> {
  const mirror = await projects.mirrorAt(file.incident);
  const listing = ['log', '-1', '--format=', '--name-only', '-z', '--diff-merges=first-parent', culprit];
  const changed = splitNul(await mirror.text(listing)).filter(isProductPath);
  const revert = file.regression?.outcome === 'culprit' ? file.regression.revert : null;
  const patch = revert?.patch ?? file.findings.find(({ id }) => id === file.synthesis?.sources.fix)?.patch;
  const fixed = parseDiff(patch ?? '').map(({ path }) => path);
  const both = changed.filter((path) => fixed.includes(path));
  return both.length > 0 ? both : changed;
}

/** What our review of the culprit said, if there was one. It is worked out once, so later reviews cannot rewrite it. */
export async function ensureHindsight(services: IncidentServices, file: CaseFile): Promise<string | null> {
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
