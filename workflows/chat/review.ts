import { CancellationScope, executeChild, patched, proxyActivities } from '@temporalio/workflow';
import type { ChatActivities } from '../../activities/chat.ts';
import type { ChatReview } from '../../src/domain/chat/delivery.ts';
import { workflowIds } from '../../src/domain/workflow-ids.ts';
import { causeOf, STEP } from '../policy.ts';

const { reportReview } = proxyActivities<ChatActivities['regular']>(STEP);

/** Runs a review that somebody asked for in a chat, and answers them however it ends. */
export async function chatReview({ id, project, target }: ChatReview): Promise<void> {
  const review = executeChild('review', {
    workflowId: workflowIds.review(id),
    args: [{ id, project, targets: [target] }],
  });
  const problem = await review.then(() => null, causeOf);
  if (patched('answer-when-cancelled')) await CancellationScope.nonCancellable(() => reportReview(id, problem));
  else await reportReview(id, problem);
}
