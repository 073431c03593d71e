import { basename, join } from 'node:path';
import type { Settings } from '../../config/settings.ts';
import type { FixResult } from '../../domain/review/fix.ts';
import type { ConcludedReview, ReviewView } from '../../domain/review/view.ts';
import { renderCommits, renderContext, renderSubmission, renderTimeline } from '../../render/review/documents.ts';
import { renderReviewReport } from '../../render/review/report.ts';
import type { ReviewServices } from '../context.ts';
import type { LoadedReview } from '../load-review.ts';
import { dailyFolder } from './daily-report.ts';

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

function withPatchIn(folder: string, fix: FixResult): FixResult {
  return { ...fix, patchFile: fix.patchFile && join(folder, basename(fix.patchFile)) };
}

/** The stored paths are the daemon's. This fetches the review's files, and names this machine's copies instead. */
export async function withLocalDocuments({ settings, files }: ReviewServices, view: ReviewView): Promise<ReviewView> {
  if (!files.shared || !view.report) return view;
  const folder = reviewFolder(settings, view.review.name);
  const report = join(view.review.scope.kind === 'daily' ? dailyFolder(settings) : folder, basename(view.report));
  await files.refresh(folder);
  await files.refresh(report);
  const fixes = view.fixes.map((fix) => withPatchIn(folder, fix));
  return { ...view, report, fixes };
}
