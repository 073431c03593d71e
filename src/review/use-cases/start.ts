import { WorkflowExecutionAlreadyStartedError } from '@temporalio/client';
import { selectProject } from '../../config/select-project.ts';
import { shortSha } from '../../domain/text.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { seriesOf } from '../series.ts';
import type { Services } from '../../services/services.ts';
import type { TemporalConnection } from '../../daemon/connection.ts';
import type { Followed } from '../../daemon/follow.ts';

export interface PullRequestPush {
  /** The name of a configured project. */
  project: string;
  number: number;
  head: string;
  authorTrusted: boolean;
}

export type ReviewStart = { outcome: 'started'; workflowId: string } | { outcome: 'ignored'; reason: string };

const SUMMARIES = { review: 'code review', reviewFix: 'fixes findings', reviewQuestion: 'answers a question' };

type WorkflowType = keyof typeof SUMMARIES;

/** False if that workflow is running or has completed. One that failed starts again. */
async function startOnce(
  { client, taskQueue }: TemporalConnection,
  type: WorkflowType,
  workflowId: string,
  input: object,
): Promise<boolean> {
  try {
    await client.workflow.start(type, {
      workflowId,
      taskQueue,
      args: [input],
      staticSummary: SUMMARIES[type],
      workflowIdReusePolicy: 'ALLOW_DUPLICATE_FAILED_ONLY',
      priority: { fairnessKey: workflowId.slice(-64) },
    });
    return true;
  } catch (error) {
    if (error instanceof WorkflowExecutionAlreadyStartedError) return false;
    throw error;
  }
}

/** A review, a fix or a question, for a command to follow. */
export function reviewRun(type: WorkflowType, input: { id: string }): Omit<Followed, 'tick'> {
  const workflowId = workflowIds.review(input.id);
  return { workflowId, start: async (connection) => void (await startOnce(connection, type, workflowId, input)) };
}

/**
 * Reviews a pull request at `head`, unless that was done or is under way. Deliveries come in any order, so it is the
 * review itself that asks the host which head is the newest, and then stops the reviews of older ones.
 */
export async function startPullRequestReview(
  services: Services,
  connection: TemporalConnection,
  push: PullRequestPush,
): Promise<ReviewStart> {
  const { project: name, number, head, authorTrusted } = push;
  const project = selectProject(services.settings.config, { project: name }, process.cwd());
  if (!project.review.pullRequests) return { outcome: 'ignored', reason: `${name} has review.pullRequests off.` };

  const known: ReviewStart = { outcome: 'ignored', reason: `${shortSha(head)} has a review already.` };
  const series = seriesOf(project, 'pull', number);
  const earlier = await services.store.reviews.list({ project: name, series, head, state: 'finished', limit: 1 });
  if (earlier.length > 0) return known;

  const workflowId = workflowIds.pullRequestReview(name, number, head);
  const request = { project: name, targets: [`#${number}`], pushed: { head, authorTrusted } };
  return (await startOnce(connection, 'review', workflowId, request)) ? { outcome: 'started', workflowId } : known;
}
