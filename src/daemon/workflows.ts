import {
  type Workflow,
  WorkflowExecutionAlreadyStartedError,
  WorkflowFailedError,
  type WorkflowHandle,
  WorkflowNotFoundError,
  type WorkflowOptions,
} from '@temporalio/client';
import type * as defined from '../../workflows/index.ts';
import { messageOf, UnavailableError, UsageError } from '../domain/errors.ts';
import type { WorkflowInputs, Workflows } from '../services/workflows.ts';
import { type CurrentConnection, isOutage, type TemporalConnection, withConnection } from './connection.ts';

/** Makes one call to Temporal. The daemon fails it at once during an outage, whereas a command waits. */
export type CallTemporal = <T>(use: (connection: TemporalConnection) => Promise<T>) => Promise<T>;

type Options = Partial<WorkflowOptions>;
/** An entry is `never`, and so does not compile, unless a workflow of that name takes that input. */
type OptionsByType = {
  [Type in keyof WorkflowInputs]: (typeof defined)[Type] extends (input: WorkflowInputs[Type]) => unknown
    ? (input: WorkflowInputs[Type], workflowId: string) => Options
    : never;
};

const ONCE: Options = { workflowIdReusePolicy: 'REJECT_DUPLICATE' };
const JOIN_RUNNING: Options = { workflowIdConflictPolicy: 'USE_EXISTING' };

function onceUnlessFailed(staticSummary: string, workflowId: string): Options {
  const priority = { fairnessKey: workflowId.slice(-64) };
  return { workflowIdReusePolicy: 'ALLOW_DUPLICATE_FAILED_ONLY', staticSummary, priority };
}

const OPTIONS: OptionsByType = {
  incident: ({ id, ticket, project }) => ({ ...ONCE, staticSummary: ticket ?? project, priority: { fairnessKey: id } }),
  windUp: () => JOIN_RUNNING,
  approval: () => ({}),
  awaitAnswer: () => ({}),
  ship: () => ({ ...JOIN_RUNNING, staticSummary: 'fix shipper' }),
  review: (_, workflowId) => onceUnlessFailed('code review', workflowId),
  reviewFix: (_, workflowId) => onceUnlessFailed('fixes findings', workflowId),
  reviewQuestion: (_, workflowId) => onceUnlessFailed('answers a question', workflowId),
  prove: (_, workflowId) => onceUnlessFailed('proves a change', workflowId),
  evaluate: (_, workflowId) => onceUnlessFailed('measures on past bugs', workflowId),
  chatReview: ({ id }) => ({ ...ONCE, priority: { fairnessKey: id } }),
  sweep: ({ project }) => ({ ...JOIN_RUNNING, staticSummary: project ?? 'one tick' }),
};

/** Why a workflow failed, in the words of its first cause. */
export function explain({ cause, message }: WorkflowFailedError): Error {
  let root: (Error & { type?: string | null }) | undefined = cause;
  while (root?.cause instanceof Error) root = root.cause;
  if (root?.type === 'UsageError') return new UsageError(root.message);
  return new UnavailableError(
    root?.type ? root.message : `The run was ended from outside (${message}): start it again.`,
  );
}

function translate(cause: unknown): never {
  if (cause instanceof WorkflowFailedError) throw explain(cause);
  throw isOutage(cause) ? new UnavailableError(messageOf(cause), { cause }) : cause;
}

export function createWorkflows(call: CallTemporal): Workflows {
  async function ifFound<T>(workflowId: string, use: (handle: WorkflowHandle) => Promise<T>): Promise<T | null> {
    return call(({ client }) => use(client.workflow.getHandle(workflowId))).catch((error: unknown) =>
      error instanceof WorkflowNotFoundError ? null : translate(error),
    );
  }
  return {
    start: (type, workflowId, input, signal) =>
      call(async ({ client, taskQueue }) => {
        const optionsFor = OPTIONS[type] as (input: unknown, workflowId: string) => Options;
        const options = { ...optionsFor(input, workflowId), workflowId, taskQueue, args: [input] };
        if (!signal) return (await client.workflow.start<Workflow>(type, options)).firstExecutionRunId;
        const signalling = { ...options, signal: signal.name, signalArgs: signal.args };
        return (await client.workflow.signalWithStart<Workflow, unknown[]>(type, signalling)).signaledRunId;
      }).catch((error: unknown) => (error instanceof WorkflowExecutionAlreadyStartedError ? null : translate(error))),
    signal: async (workflowId, name) => (await ifFound(workflowId, (handle) => handle.signal(name))) !== null,
    cancel: async (workflowId) => (await ifFound(workflowId, (handle) => handle.cancel())) !== null,
    async status(workflowId) {
      const found = await ifFound(workflowId, (handle) => handle.describe());
      if (!found) return 'unknown';
      return found.status.name === 'RUNNING' ? 'running' : 'ended';
    },
    result: (workflowId) => call(({ client }) => client.workflow.getHandle(workflowId).result()).catch(translate),
  };
}

/** For a process that keeps its connection up. */
export function workflowsOver(temporal: CurrentConnection): Workflows {
  return createWorkflows((use) => withConnection(temporal, use));
}
