import { join } from 'node:path';
import type { Settings } from '../../config/settings.ts';
import type { ConcludedReview } from '../../domain/review/view.ts';
import { renderCommits, renderContext, renderSubmission, renderTimeline } from '../../render/review/documents.ts';
import { renderReviewReport } from '../../render/review/report.ts';
import type { ReviewServices } from '../context.ts';
import type { LoadedReview } from '../loaded-review.ts';

export function reviewFolder({ home }: Settings, name: string): string {
  return join(home, 'reviews', name);
}

/** Returns the file's path. */
export async function writeReviewDocument(
  { settings, files, redact }: ReviewServices,
  name: string,
  file: string,
  text: string,
): Promise<string> {
  const path = join(reviewFolder(settings, name), file);
  await files.write(path, redact(text));
  return files.addressOf(path);
}

export async function writeInputs(
  services: ReviewServices,
  { review, background, plan, code }: LoadedReview,
): Promise<void> {
  await writeReviewDocument(services, review.name, 'context.md', renderContext(review, background, plan));
  await writeReviewDocument(services, review.name, 'commits.md', renderCommits(review.scope.commits));
  await writeReviewDocument(services, review.name, 'diff.patch', code.diff);
}

/** Each reviewer's own report, and the summary, whose path it returns. */
export async function writeResults(services: ReviewServices, view: ConcludedReview): Promise<string> {
  const { records, events } = services.store;
  const { id, name, debug } = view.review;
  for (const [agentId, submission] of await records.all(id, 'review-submission')) {
    const key = agentId.slice(id.length + 1);
    await writeReviewDocument(services, name, `reviewers/${key}.md`, renderSubmission(key, submission));
  }
  if (debug) await writeReviewDocument(services, name, 'timeline.md', renderTimeline(await events.after(id)));
  return writeReviewDocument(services, name, 'summary.md', renderReviewReport(view));
}
