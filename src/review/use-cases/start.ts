import { selectProject } from '../../config/select-project.ts';
import type { ChatReview } from '../../domain/chat/delivery.ts';
import type { ReviewAction } from '../../domain/delivery.ts';
import { UsageError } from '../../domain/errors.ts';
import { idempotencyKey } from '../../domain/request-fields.ts';
import { requireFixable } from '../../domain/review/fix.ts';
import {
  type FixRequest,
  parseReviewRequest,
  type Question,
  type ReviewRequest,
  reviewRequestSchema,
} from '../../domain/review/request.ts';
import { shortSha } from '../../domain/text.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { awaitStored, findRun, newRunId, runIdFor } from '../../services/runs.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import { loadConcluded } from '../load-review.ts';
import { seriesOf } from '../targets/scope.ts';

export const newReviewSchema = reviewRequestSchema
  .omit({ pushed: true, scheduled: true, debug: true })
  .extend({ key: idempotencyKey('review') });

export function reviewRun(id: string = newRunId()): Started {
  return { id, workflowId: workflowIds.review(id) };
}

/**
 * Answers once the review is stored, so that a bad target is this call's error. `stored` is false if that takes long,
 * as a first clone may: the review goes on, and can be read a little later.
 */
export async function startReview(
  context: UseCaseContext,
  { key, ...input }: ReviewRequest & { key?: string },
): Promise<Started & { stored: boolean }> {
  const request = parseReviewRequest(input);
  const run = reviewRun(runIdFor('review', { id: request.id, key }));
  // A workflow that failed or was cancelled could be started again.
  if (key !== undefined && (await findRun(context, 'review', run.id))) return { ...run, stored: true };
  await context.workflows.start('review', run.workflowId, { ...request, id: run.id });
  const outcome = await awaitStored(context, 'review', run);
  if (outcome === 'ended') throw new UsageError('There is nothing to review: name a pull request, a branch or a path.');
  return { ...run, stored: outcome === 'stored' };
}

/** Waits for nothing: its workflow starts the review, and answers in the chat however that ends. */
export async function startChatReview({ workflows }: UseCaseContext, asked: ChatReview): Promise<void> {
  parseReviewRequest({ id: asked.id, project: asked.project, targets: [asked.target] });
  await workflows.start('chatReview', workflowIds.chatReview(asked.id), asked);
}

export async function startReviewFix(context: UseCaseContext, fix: Omit<FixRequest, 'id'>): Promise<Started> {
  const { review } = await loadConcluded(context.services.store, fix.reviewId);
  requireFixable(review);
  const run = reviewRun(`fix-${newRunId()}`);
  await context.workflows.start('reviewFix', run.workflowId, { ...fix, id: run.id, reviewId: review.id });
  return run;
}

export async function askAboutReview(
  { services, workflows }: UseCaseContext,
  { reviewId: reference, text, reviewer }: Omit<Question, 'id'>,
): Promise<Started & { reviewId: string }> {
  const reviewId = (await loadConcluded(services.store, reference)).review.id;
  const run = reviewRun();
  const question = { id: run.id, reviewId, text: services.redact(text), reviewer };
  await workflows.start('reviewQuestion', run.workflowId, question);
  return { ...run, reviewId };
}

/**
 * Reviews a pull request at `head`, unless that was done or is under way, and says which. Deliveries come in any order,
 * so it is the review itself that asks the host which head is the newest, and then stops the reviews of older ones.
 */
export async function startPullRequestReview(
  { services, workflows }: UseCaseContext,
  { project: name, number, head, authorTrusted }: ReviewAction,
): Promise<string> {
  const project = selectProject(services.settings.config, { project: name }, process.cwd());
  if (!project.review.pullRequests) return `${name} has review.pullRequests off.`;

  const series = seriesOf(project, 'pull', number);
  const earlier = await services.store.reviews.list({ project: name, series, head, state: 'finished', limit: 1 });
  const workflowId = workflowIds.pullRequestReview(name, number, head);
  const request = { project: name, targets: [`#${number}`], pushed: { head, authorTrusted } };
  const started = earlier.length === 0 && (await workflows.start('review', workflowId, request));
  return started ? `Started workflow ${workflowId}.` : `${shortSha(head)} has a review already.`;
}
