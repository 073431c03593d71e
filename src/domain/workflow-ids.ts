import { kebab } from './naming.ts';
import { shortSha } from './text.ts';

/**
 * Every workflow id. Temporal refuses a second workflow under an id, which is what makes a repeated request harmless.
 * So a spelling must never change: the runs of an earlier release would be started again, or miss their signals.
 */
export const workflowIds = {
  incident: (slug: string, incidentId: string): string => `incident-${slug}-${incidentId}`,
  /** For a delivery, which knows its ticket before there is a title to make a slug of. */
  ticketIncident: (project: string, ticket: string, incidentId: string): string =>
    workflowIds.incident(kebab(`${project} ${ticket}`), incidentId),
  windUp: (incidentId: string): string => `wind-up-${incidentId}`,
  approval: (incidentId: string): string => `approval-${incidentId}`,
  answer: (incidentId: string): string => `answer-${incidentId}`,
  ship: (incidentId: string): string => `ship-${incidentId}`,
  /** Follows a pull request, of which a webhook knows only the project and the branch. */
  follow: (project: string, branch: string): string => `follow-${project}-${branch}`,
  agent: (agentId: string): string => `agent-${agentId}`,
  /** A review, a fix of its findings, or a question about it. */
  review: (runId: string): string => `review-${runId}`,
  pullRequestReview: (project: string, number: number, head: string): string =>
    workflowIds.review(`${project}-${number}-${shortSha(head)}`),
  prove: (runId: string): string => `prove-${runId}`,
  eval: (evalId: string): string => `eval-${evalId}`,
  chatReview: (reviewId: string): string => `chat-review-${reviewId}`,
  chatDelivery: (queueId: string): string => `chat-${queueId}`,
  requestedSweep: (requestDigest: string): string => `sweep-on-request-${requestDigest.slice(0, 8)}`,
  /** Also the Schedule's own id. Several warrooms may share a namespace, each on its own task queue. */
  scheduled: (name: string, taskQueue: string): string => `${name}@${taskQueue}`,
};
