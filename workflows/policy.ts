import {
  ActivityCancellationType,
  ActivityFailure,
  type ActivityOptions,
  ApplicationFailure,
  isCancellation,
  type LocalActivityOptions,
} from '@temporalio/workflow';

/**
 * Every step bounds its own work and heartbeats, so the heartbeat, not the overall limit, is what finds a dead worker.
 * A kill uses up an attempt, as does a failure. A step that fails sets its own growing wait; after a kill it is 1 s.
 */
export const STEP: ActivityOptions = {
  startToCloseTimeout: '12 hours',
  heartbeatTimeout: '10 seconds',
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
  retry: { maximumAttempts: 6, backoffCoefficient: 1 },
};

/** For steps that only read and write the store. They run in the workflow's own task, at a fraction of the cost. */
export const BOOKKEEPING: LocalActivityOptions = {
  startToCloseTimeout: '1 minute',
  retry: { maximumAttempts: 12 },
};

/**
 * For our own tools that only read, which are most of an agent's calls. Run locally, each saves a round trip through
 * Temporal and stays with the worker that has the workspace. The first one makes that workspace, which can take long.
 */
export const LOOKUP: LocalActivityOptions = {
  startToCloseTimeout: '1 hour',
  cancellationType: ActivityCancellationType.WAIT_CANCELLATION_COMPLETED,
  retry: STEP.retry,
};

/** The sentence at the bottom of Temporal's chain of wrappers. */
export function causeOf(error: unknown): string {
  if (isCancellation(error)) return 'It was cancelled.';
  if (!(error instanceof Error)) return String(error);
  return error.cause instanceof Error ? causeOf(error.cause) : error.message;
}

/** Fails the workflow with the step's own sentence, so that bad input reads well in the Temporal UI and the CLI. */
export function refusal(error: unknown): never {
  // Temporal wraps the failure of a regular activity, but not that of a local one.
  const { type } = (error instanceof ActivityFailure ? error.cause : error) as { type?: string };
  throw ApplicationFailure.nonRetryable(causeOf(error), type);
}
