/** The input of the workflow that sends one queue's webhooks. */
export interface QueueRef {
  kind: 'mailbox' | 'subscription';
  id: string;
}

/** How a turn of sending ended. `idle` also covers a queue that is paused or archived. */
export type Drained = { kind: 'idle' } | { kind: 'more' } | { kind: 'backing-off'; waitMs: number };

export interface Failure {
  reason: string;
  status?: number;
  retryAfterMs?: number;
}

/** An empty queue is watched for this long, which spares a conversation the cost of waking its workflow. */
export const LINGER_MS = 1000;

const FIRST_WAIT_MS = 250;
const LONGEST_WAIT_MS = 300_000;
const GONE = 410;

/** The wait after the `failures`th failure in a row, or null to stop trying. */
export function waitAfter({ status, retryAfterMs = 0 }: Failure, failures: number, limit: number): number | null {
  if (failures >= limit || status === GONE) return null;
  return Math.min(Math.max(FIRST_WAIT_MS * 2 ** (failures - 1), retryAfterMs), LONGEST_WAIT_MS);
}

/** The input of the workflow that runs a review for somebody in a chat. */
export interface ChatReview {
  id: string;
  project: string;
  target: string;
}
