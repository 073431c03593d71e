import type { Remark } from '../../domain/case-file.ts';
import type { Outcome, Review, ReviewResult } from '../../domain/review/review.ts';
import type { ReviewServices } from '../context.ts';
import { mayReport } from '../gate.ts';
import { loadConcluded } from '../load-review.ts';
import { writeDailyReport } from './daily-report.ts';
import { writeResults } from './folder.ts';

function cancellationText({ by, reason }: Remark): string {
  return `The review was cancelled by ${by}.${reason ? ` Reason: ${reason}` : ''}`;
}

export async function recordReviewFailure(
  { store }: ReviewServices,
  id: string,
  cause: string,
  cancelled = false,
): Promise<void> {
  const order = await store.records.get(id, 'cancelled-by');
  if (cancelled || order) await store.records.put(id, 'cancelled', true);
  const superseded = (await store.reviews.find(id))?.state === 'superseded';
  const stopped = order ? cancellationText(order) : `The review could not finish. ${cause}`;
  const text = superseded ? 'A newer push has superseded this review.' : stopped;
  await store.records.put(id, 'failure', text);
  await store.events.add(id, { actor: 'review', text });
}

function unfinished({ scope }: Review, failure: string): Outcome {
  return {
    ...{ verdict: 'incomplete', grade: 0, summary: 'It stopped before it had a result.', nitsLeftOut: 0 },
    ...{ doneWell: [], requirements: [], findings: [], resolved: [], rejected: [], contradictions: [] },
    ...{ files: [], participants: [], gaps: [failure], notes: scope.notes },
  };
}

/** A file too large to show does not count against it: no later run could show it either, and the report names it. */
function wasRead({ participants }: Outcome, { model }: Review, tasks: number): boolean {
  const failed = participants.some(
    ({ kind, status }) => status === 'failed' && (kind === 'reviewer' || kind === 'validator'),
  );
  return tasks === 0 || (model !== null && !failed);
}

/** Every review ends here, however it went: in a report. */
export async function closeReview(services: ReviewServices, id: string): Promise<ReviewResult> {
  const { reviews, records } = services.store;
  const review = await reviews.get(id);
  // A cancellation that was accepted counts, even if the workflow has not heard of it.
  if (!(await mayReport(services.store, id))) await recordReviewFailure(services, id, 'It was cancelled.', true);
  const stored = await records.latestOf(id, ['failure', 'review-outcome', 'review-plan']);
  const { failure, 'review-outcome': concluded, 'review-plan': plan } = stored;
  const outcome = concluded ?? unfinished(review, failure ?? '');
  if (!concluded) await records.put(id, 'review-outcome', outcome);

  const view = await loadConcluded(services.store, id);
  const { kind, series, head, commits } = review.scope;
  const read = !failure && plan !== undefined && wasRead(outcome, review, plan.tasks.length);
  const summary = await writeResults(services, view);
  const report = kind === 'daily' ? await writeDailyReport(services, view, read) : summary;
  await records.put(id, 'review-report', report);
  const reviewed = commits.filter(({ skipped }) => !skipped).map(({ sha }) => sha);
  await reviews.addCommits(id, reviewed);
  if (kind === 'daily' && read) await reviews.moveCursor(series, head);
  await services.projects.clear(id);
  await reviews.finish(id, failure ? 'failed' : 'finished', outcome);
  return { id, verdict: outcome.verdict, report };
}
