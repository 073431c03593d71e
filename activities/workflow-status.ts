import { Context } from '@temporalio/activity';
import { WorkflowNotFoundError } from '@temporalio/client';
import type { Workflows } from '../src/services/workflows.ts';

/** Asks over the worker's own connection, so it works only within an activity. */
export async function workflowStatus(workflowId: string): Promise<Awaited<ReturnType<Workflows['status']>>> {
  try {
    const { status } = await Context.current().client.workflow.getHandle(workflowId).describe();
    return status.name === 'RUNNING' ? 'running' : 'ended';
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return 'unknown';
    throw error;
  }
}
