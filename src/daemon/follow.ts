import { setTimeout as sleep } from 'node:timers/promises';
import { isGrpcServiceError, ServiceError, WorkflowFailedError } from '@temporalio/client';
import { UnavailableError, UsageError } from '../domain/errors.ts';
import type { Link } from './link.ts';
import type { Station } from './station.ts';

export interface Followed {
  workflowId: string;
  /** Safe to call twice: the server may go away between a start and its answer. */
  start(link: Link): Promise<void>;
  /** Called a few times a second, and once more at the end. */
  tick(): Promise<void>;
}

const POLL_MS = 150;
const CALL_MS = 2000;
const OUTAGE_MS = 60_000;

function explain({ cause, message }: WorkflowFailedError): Error {
  let root: (Error & { type?: string | null }) | undefined = cause;
  while (root?.cause instanceof Error) root = root.cause;
  if (root?.type === 'UsageError') return new UsageError(root.message);
  return new UnavailableError(
    root?.type ? root.message : `The run was ended from outside (${message}): start it again.`,
  );
}

/** Starts a workflow and waits for its result, through restarts of the server and changes of host. */
export async function follow<Result>(station: Station, run: Followed, signal: AbortSignal): Promise<Result> {
  let started = false;
  let lastContact = Date.now();
  for (; ; await sleep(POLL_MS, undefined, { signal })) {
    const link = await station.link(signal);
    const handle = link.client.workflow.getHandle(run.workflowId);
    const briefly = <T>(call: () => Promise<T>): Promise<T> => link.client.withDeadline(Date.now() + CALL_MS, call);
    try {
      if (!started) await briefly(() => run.start(link));
      started = true;
      const { status } = await briefly(() => handle.describe());
      lastContact = Date.now();
      await run.tick();
      if (status.name !== 'RUNNING') return await briefly(() => handle.result());
    } catch (error) {
      if (error instanceof WorkflowFailedError) throw explain(error);
      if (!(error instanceof ServiceError || isGrpcServiceError(error))) throw error;
      if (Date.now() - lastContact > OUTAGE_MS) {
        throw new UnavailableError(
          'Temporal has stopped answering: bring it back, and the run goes on at the next start.',
        );
      }
    }
  }
}
