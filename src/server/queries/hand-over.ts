import { setTimeout as sleep } from 'node:timers/promises';
import { WorkflowFailedError } from '@temporalio/client';
import type { TemporalConnection } from '../../daemon/connection.ts';
import { explain } from '../../daemon/follow.ts';
import { withConnection } from '../../daemon/persistent-connection.ts';
import type { Backend } from '../backend.ts';
import { findRun, type Run } from '../../services/runs.ts';

export type HandOver<Result> =
  | { outcome: 'stored' }
  /** The workflow found nothing new to do. */
  | { outcome: 'ended'; result: Result }
  /** It is still at its first step, as during a first clone. */
  | { outcome: 'opening' };

/** Under the minute for which most clients wait. */
const OPENING_MS = 40_000;
const POLL_MS = 150;

async function resultOf<Result>(
  { client }: TemporalConnection,
  workflowId: string,
): Promise<{ result: Result } | null> {
  const handle = client.workflow.getHandle(workflowId);
  if ((await handle.describe()).status.name === 'RUNNING') return null;
  try {
    return { result: await handle.result() };
  } catch (error) {
    throw error instanceof WorkflowFailedError ? explain(error) : error;
  }
}

/** Starts a workflow and waits until its first step has stored the run, so that a bad request is this call's error. */
export async function handOver<Result>(
  backend: Backend,
  { kind, id, workflowId }: Pick<Run, 'kind' | 'id' | 'workflowId'>,
  start: (connection: TemporalConnection) => Promise<void>,
): Promise<HandOver<Result>> {
  await withConnection(backend.temporal, start);
  for (const deadline = Date.now() + OPENING_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    const ended = await withConnection(backend.temporal, (connection) => resultOf<Result>(connection, workflowId));
    if (await findRun(backend, kind, id)) return { outcome: 'stored' };
    if (ended) return { outcome: 'ended', ...ended };
  }
  return { outcome: 'opening' };
}
