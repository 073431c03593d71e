import { WorkflowExecutionAlreadyStartedError } from '@temporalio/common';

/** Options for a child that outlives its parent. */
export const DETACHED = { parentClosePolicy: 'ABANDON', cancellationType: 'ABANDON' } as const;

/** For `catch` on the start of a child whose id may be in use: somebody else has then started the same work. */
export function unlessStarted(error: unknown): null {
  if (error instanceof WorkflowExecutionAlreadyStartedError) return null;
  throw error;
}
