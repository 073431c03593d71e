import { setMaxListeners } from 'node:events';
import { Context } from '@temporalio/activity';
import { ApplicationFailure } from '@temporalio/common';
import { messageOf, UnavailableError, UsageError, WarroomError } from '../src/domain/errors.ts';
import { withRunProgress } from '../src/services/progress.ts';
import type { StepContext, WorkerServices } from '../src/services/services.ts';
import { awaitStore } from '../src/store/await-store.ts';
import { awaitRoom, DiskFullError, saysDiskIsFull, whyDiskIsFull, writtenFolders } from '../src/workspace/disk.ts';
import { labelStep } from './step-label.ts';

const HEARTBEAT_MS = 1000;
const LONGEST_WAIT_MS = 60_000;

function toFailure(error: unknown, { redact, log, attempt }: StepContext): ApplicationFailure {
  if (!(error instanceof WarroomError)) log.error({ err: error }, 'A step failed unexpectedly.');
  const { name = 'Error', retryAfterMs } = error as { name?: string; retryAfterMs?: number };
  return ApplicationFailure.create({
    message: redact(messageOf(error)),
    type: name,
    nonRetryable: error instanceof UsageError,
    nextRetryDelay: Math.ceil(retryAfterMs || Math.min(1000 * 2 ** (attempt - 1), LONGEST_WAIT_MS)),
  });
}

/** A step that fails on a full disk waits for room and is tried again, whatever its error blames. */
async function failureOf(error: unknown, context: StepContext): Promise<ApplicationFailure> {
  const { settings, signal, log } = context;
  const folders = writtenFolders(settings);
  const full = await whyDiskIsFull(folders);
  if (!full) {
    const ranOutOfRoom = !(error instanceof WarroomError) && saysDiskIsFull(messageOf(error));
    return toFailure(ranOutOfRoom ? new DiskFullError(settings.home) : error, context);
  }
  log.warn({ err: error }, `${full} The step waits until then.`);
  await awaitRoom(folders, signal).catch(() => signal.throwIfAborted());
  return toFailure(new UnavailableError(full), context);
}

export type Bind = <Args extends unknown[], Result>(
  step: (context: StepContext, ...args: Args) => Promise<Result>,
) => (...args: Args) => Promise<Result>;

type AnyStep = (context: StepContext, ...args: never[]) => Promise<unknown>;

/** The step `name`, whose code is loaded when it first runs. A command that never takes it starts sooner. */
export function lazy<Name extends string, Module extends Record<Name, AnyStep>>(
  load: () => Promise<Module>,
  name: Name,
): Module[Name] {
  const step: AnyStep = async (...args) => (await load())[name](...args);
  return step as Module[Name];
}

/** Turns steps into activities: they heartbeat, show progress, hear of cancellation, and fail in Temporal's terms. */
export function stepBinder(services: WorkerServices): Bind {
  return (step) =>
    async (...args) => {
      const activity = Context.current();
      const { attempt, activityType, workflowExecution } = activity.info;
      const log = services.log.child({ workflow: workflowExecution?.workflowId, step: activityType });
      const context = { ...services, log, attempt, signal: activity.cancellationSignal };
      // A step may run many commands at once, and each listens for its cancellation.
      setMaxListeners(0, context.signal);
      const heartbeat = activity.info.isLocal ? undefined : setInterval(() => activity.heartbeat(), HEARTBEAT_MS);
      try {
        return await withRunProgress(
          context,
          () => labelStep(services.store, activityType, args),
          () => step(context, ...args),
        );
      } catch (error) {
        context.signal.throwIfAborted();
        const failure = await failureOf(error, context);
        // An outage of the database uses up one attempt, however long it lasts.
        await awaitStore(services.store, context.signal).catch(() => context.signal.throwIfAborted());
        throw failure;
      } finally {
        clearInterval(heartbeat);
      }
    };
}
