import { z } from 'zod';
import type { RetryLink } from '../../domain/case-file.ts';
import { UsageError } from '../../domain/errors.ts';
import { words } from '../../domain/request-fields.ts';
import { type ReviewRequest, reviewRequestSchema } from '../../domain/review/request.ts';
import { requestOf, withBase } from '../../domain/review/retry.ts';
import { findRun, newRunId, requireRun } from '../../services/runs.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import { stopReview } from '../gate.ts';
import { closeReview } from '../report/close.ts';
import { startReview } from './start.ts';

const by = words(80).optional().describe('Who asks for this.');
export const cancelReviewSchema = z.strictObject({ by, reason: words(2000).optional() });
export const retryReviewSchema = z.strictObject({
  by,
  base: reviewRequestSchema.shape.base.describe('Another branch or commit to compare with.'),
});

async function refuseEvalCase({ services }: UseCaseContext, id: string): Promise<void> {
  if (!(await services.store.reviews.get(id)).project.blind) return;
  throw new UsageError(`Review ${id} is a case of an eval: stop or repeat the eval itself.`);
}

/** Once this returns, the review posts nothing and files no ticket. It still writes its report. */
export async function cancelReview(
  context: UseCaseContext,
  reference: string,
  { by = 'operator', reason }: z.infer<typeof cancelReviewSchema> = {},
): Promise<Started> {
  const { services, workflows } = context;
  const { id, workflowId, finished } = await requireRun(context, 'review', reference);
  if (finished) throw new UsageError(`Review ${id} has ended, so there is nothing to cancel.`);
  await refuseEvalCase(context, id);
  const remark = { by, reason: reason ? services.redact(reason) : null };
  const status = await workflows.status(workflowId);
  const inTime = await stopReview(services.store, id, remark);
  // A workflow that was terminated never gets to close its review.
  if (status !== 'running') await closeReview(services, id);
  else if (inTime) await workflows.cancel(workflowId);
  else throw new UsageError(`Review ${id} is reporting its result, so it is too late to cancel: wait for it to end.`);
  return { id, workflowId };
}

async function askedOf({ services }: UseCaseContext, id: string): Promise<ReviewRequest> {
  const { store, settings } = services;
  const review = await store.reviews.get(id);
  const isConfigured = Object.hasOwn(settings.config.projects, review.project.name);
  return (await store.records.get(id, 'review-request')) ?? requestOf(review, isConfigured);
}

/** The link is made under the lock, so that two presses start one review. */
function reserveRetry({ services }: UseCaseContext, id: string, by: string): Promise<RetryLink> {
  return services.store.records.locked(id, async (records) => {
    const link = (await records.get(id, 'retried-as')) ?? { id: newRunId(), name: null, by };
    await records.put(id, 'retried-as', link);
    return link;
  });
}

/** Reviews the same target again, as it is today. A review that was retried before goes on from its latest attempt. */
export async function retryReview(
  context: UseCaseContext,
  reference: string,
  { by = 'operator', base }: z.infer<typeof retryReviewSchema> = {},
): Promise<Started & { stored: boolean }> {
  const { records, reviews } = context.services.store;
  const { id, finished } = await requireRun(context, 'review', reference);
  if (!finished) throw new UsageError(`Review ${id} is running: wait, or cancel it.`);
  await refuseEvalCase(context, id);
  const review = await reviews.get(id);
  const asked = await askedOf(context, id);
  const request = base === undefined ? asked : withBase(asked, review.scope, base);

  const link = await reserveRetry(context, id, by);
  const next = await findRun(context, 'review', link.id);
  if (next && !next.finished && base === undefined) return { id: next.id, workflowId: next.workflowId, stored: true };
  if (next) return retryReview(context, next.id, { by, base });
  await records.put(link.id, 'retry-of', { id, name: review.name, by });
  return startReview(context, { ...request, id: link.id });
}
