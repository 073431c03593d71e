import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isGrpcServiceError, ServiceError, WorkflowFailedError } from '@temporalio/client';
import { UnavailableError } from '../domain/errors.ts';
import { during } from '../workspace/progress.ts';
import type { TemporalConnection } from './connection.ts';
import type { TemporalHost } from './temporal-host.ts';
import { type CallTemporal, explain } from './workflows.ts';

const TICK_MS = 150;
const CALL_MS = 3000;
const OUTAGE_MS = 60_000;

/** Repeats a call through restarts of the server and changes of host. */
export function callPatiently(temporalHost: TemporalHost, signal: AbortSignal): CallTemporal {
  async function attempt<T>(use: (connection: TemporalConnection) => Promise<T>): Promise<{ value: T } | null> {
    const connection = await during('waiting for Temporal', () => temporalHost.connection(signal));
    // The client takes no notice of a signal that has aborted already.
    signal.throwIfAborted();
    const { client } = connection;
    // The client adds a listener for each of a poll's many calls and removes none, so each try gets its own signal.
    const own = AbortSignal.any([signal]);
    setMaxListeners(0, own);
    try {
      return {
        value: await client.withAbortSignal(own, () =>
          client.withDeadline(Date.now() + CALL_MS, () => use(connection)),
        ),
      };
    } catch (error) {
      if (error instanceof ServiceError || isGrpcServiceError(error)) return null;
      throw error;
    }
  }

  async function retry<T>(use: (connection: TemporalConnection) => Promise<T>): Promise<{ value: T }> {
    for (const deadline = Date.now() + OUTAGE_MS; Date.now() < deadline; ) {
      await sleep(TICK_MS, undefined, { signal });
      const answer = await attempt(use);
      if (answer) return answer;
    }
    throw new UnavailableError('Temporal has stopped answering: bring it back, and the run goes on at the next start.');
  }

  return async (use) =>
    ((await attempt(use)) ?? (await during('waiting for Temporal to answer', () => retry(use)))).value;
}

/** The result, or null if the run goes on. It asks twice, because a long poll that times out proves no contact. */
async function poll<Result>({ client }: TemporalConnection, workflowId: string): Promise<{ result: Result } | null> {
  const handle = client.workflow.getHandle(workflowId);
  try {
    return { result: await handle.result() };
  } catch (error) {
    if (error instanceof WorkflowFailedError) throw explain(error);
    await client.withDeadline(Date.now() + CALL_MS, () => handle.describe());
    return null;
  }
}

async function awaitResult<Result>(call: CallTemporal, workflowId: string): Promise<Result> {
  for (; ; await sleep(TICK_MS)) {
    const ended = await call((connection) => poll<Result>(connection, workflowId));
    if (ended) return ended.result;
  }
}

/** Waits for a workflow's result. `tick` is called a few times a second, and once more at the end. */
export async function follow<Result>(
  call: CallTemporal,
  workflowId: string,
  tick: () => Promise<void>,
): Promise<Result> {
  const result = during('following the run', () => awaitResult<Result>(call, workflowId));
  let settled = false;
  const settle = (): void => {
    settled = true;
  };
  const ended = result.then(settle, settle);
  do {
    await Promise.race([sleep(TICK_MS), ended]);
    await tick();
  } while (!settled);
  await tick();
  return result;
}
