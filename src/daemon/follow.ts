import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isGrpcServiceError, ServiceError, WorkflowFailedError } from '@temporalio/client';
import { UnavailableError, UsageError } from '../domain/errors.ts';
import type { TemporalConnection } from './connection.ts';
import type { TemporalHost } from './temporal-host.ts';

export interface Followed {
  workflowId: string;
  /** Safe to call twice: the server may go away between a start and its answer. */
  start?(connection: TemporalConnection): Promise<void>;
  /** Called a few times a second, and once more at the end. */
  tick(): Promise<void>;
}

const TICK_MS = 150;
const CALL_MS = 3000;
const OUTAGE_MS = 60_000;

/** Why a workflow failed, in the words of its first cause. */
export function explain({ cause, message }: WorkflowFailedError): Error {
  let root: (Error & { type?: string | null }) | undefined = cause;
  while (root?.cause instanceof Error) root = root.cause;
  if (root?.type === 'UsageError') return new UsageError(root.message);
  return new UnavailableError(
    root?.type ? root.message : `The run was ended from outside (${message}): start it again.`,
  );
}

/** The result, or undefined if the run goes on. It asks twice, because a long poll that times out proves no contact. */
async function poll<Result>(
  { client }: TemporalConnection,
  workflowId: string,
): Promise<{ result: Result } | undefined> {
  const handle = client.workflow.getHandle(workflowId);
  try {
    return { result: await client.withDeadline(Date.now() + CALL_MS, () => handle.result()) };
  } catch (error) {
    if (error instanceof WorkflowFailedError) throw explain(error);
    await client.withDeadline(Date.now() + CALL_MS, () => handle.describe());
    return undefined;
  }
}

async function awaitResult<Result>(temporalHost: TemporalHost, run: Followed, signal: AbortSignal): Promise<Result> {
  let started = false;
  for (
    let lastContact = Date.now();
    Date.now() - lastContact < OUTAGE_MS;
    await sleep(TICK_MS, undefined, { signal })
  ) {
    const connection = await temporalHost.connection(signal);
    try {
      if (!started) await connection.client.withDeadline(Date.now() + CALL_MS, async () => run.start?.(connection));
      started = true;
      // The client adds a listener for each of a poll's many calls and removes none, so each poll gets its own signal.
      const own = AbortSignal.any([signal]);
      setMaxListeners(0, own);
      const ended = await connection.client.withAbortSignal(own, () => poll<Result>(connection, run.workflowId));
      if (ended) return ended.result;
      lastContact = Date.now();
    } catch (error) {
      if (!(error instanceof ServiceError || isGrpcServiceError(error))) throw error;
    }
  }
  throw new UnavailableError('Temporal has stopped answering: bring it back, and the run goes on at the next start.');
}

/** Starts a workflow and waits for its result, through restarts of the server and changes of host. */
export async function follow<Result>(temporalHost: TemporalHost, run: Followed, signal: AbortSignal): Promise<Result> {
  const result = awaitResult<Result>(temporalHost, run, signal);
  let settled = false;
  const settle = (): void => {
    settled = true;
  };
  result.then(settle, settle);
  do {
    await sleep(TICK_MS);
    await run.tick();
  } while (!settled);
  await run.tick();
  return result;
}
