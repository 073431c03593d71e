import type { Miss } from '../domain/review/review.ts';
import { counted } from '../domain/review/verdict.ts';
import { shortSha, truncate } from '../domain/text.ts';
import type { ReviewStores } from './context.ts';

export interface Hindsight extends Omit<Miss, 'path'> {
  /** The project's name. */
  project: string;
  /** The files at fault. */
  paths: string[];
}

const CAUSE_LIMIT = 1000;
const BESIDE_THE_POINT = ['style', 'maintainability', 'architecture', 'duplication', 'code-smell', 'missing-test'];

/**
 * Says whether our review of an incident's culprit warned of it; null if no reviewer read those files in that commit.
 * A miss is kept for later reviews of the files. Findings are matched by file, so a warning is named, not vouched for.
 */
export async function recallReview(
  { store }: { store: Pick<ReviewStores, 'records' | 'reviews'> },
  hindsight: Hindsight,
): Promise<string | null> {
  const { project, culprit, paths, incidentId, rootCause } = hindsight;
  const commit = shortSha(culprit);
  let missedBy: string | null = null;
  for (const { id, name } of await store.reviews.list({ project, commit: culprit })) {
    const { findings = [], files = [] } = (await store.records.get(id, 'review-outcome')) ?? {};
    // A warning that was dismissed was given all the same.
    const warning = counted(findings.map((finding) => ({ ...finding, dismissal: undefined }))).find(
      ({ path, concern }) => paths.includes(path) && !BESIDE_THE_POINT.includes(concern),
    );
    if (warning) {
      const { priority, title, path, line } = warning;
      return `Review ${name} of ${commit} caught a fault in the same file: ${priority} "${title}" at ${path}:${line}.`;
    }
    if (files.some(({ path, status }) => status === 'reviewed' && paths.includes(path))) missedBy ??= name;
  }
  if (!missedBy) return null;
  for (const path of paths) {
    await store.reviews.addMiss(project, { path, culprit, incidentId, rootCause: truncate(rootCause, CAUSE_LIMIT) });
  }
  return `Review ${missedBy} read ${commit} and missed this; later reviews of these files will be told of it.`;
}
