import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Context } from '@temporalio/activity';
import { ApplicationFailure, IllegalStateError, TemporalFailure } from '@temporalio/common';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { createActivities } from '../../activities/index.ts';
import { connectClient, connectionOptions, connectWorker } from '../../src/daemon/temporal/connect.ts';
import { startDevServer } from '../../src/daemon/temporal/dev-server.ts';
import { packageRoot } from '../../src/services/package-root.ts';
import { scratch } from './scratch.ts';
import { temporalBinary } from './temporal.ts';

const TASK_QUEUE = 'warroom';
const HEARTBEAT_MS = 200;

export const workflowBundle = { codePath: join(packageRoot(), 'dist/workflow-bundle.js') };

/** The names that the product's worker registers. None is called, so they need no services. */
export const registeredActivities = () => Object.keys(createActivities({})).sort();

/** Keeps the SDK from logging the failures that tests provoke. */
export function quietenTemporal() {
  const telemetryOptions = { logging: { filter: 'OFF' } };
  try {
    Runtime.install({ shutdownSignals: [], logger: new DefaultLogger('ERROR'), telemetryOptions });
  } catch (error) {
    // Test files share a process, and a process has one runtime.
    if (!(error instanceof IllegalStateError)) throw error;
  }
}

/** A stub that fails for good, without Temporal's retries. */
export const failing =
  (message, type = 'UnavailableError') =>
  () => {
    throw ApplicationFailure.nonRetryable(message, type);
  };

/** A stub that gives one answer to each call, and then repeats the last. An answer may be a stub itself. */
export function inOrder(...answers) {
  return (...args) => answer(answers.length > 1 ? answers.shift() : answers[0], args);
}

const answer = (stub, args) => (typeof stub === 'function' ? stub(...args) : stub);

/** Workflows carry on after most failures, so a missing or broken stub is also kept, to fail the test. */
async function callStub({ stubs, calls, mistakes }, name, args) {
  const activity = Context.current();
  const { isLocal, workflowExecution } = activity.info;
  calls.push({ name, args, local: isLocal, workflowId: workflowExecution.workflowId });
  const heartbeat = isLocal ? undefined : setInterval(() => activity.heartbeat(), HEARTBEAT_MS);
  try {
    if (!(name in stubs)) throw new Error('It has no stub.');
    return await answer(stubs[name], args);
  } catch (error) {
    if (error instanceof TemporalFailure) throw error;
    mistakes.push(`${name}: ${error.message}`);
    throw ApplicationFailure.nonRetryable(error.message);
  } finally {
    clearInterval(heartbeat);
  }
}

/** The history of a run, then those of its descendants. A run that is still open is terminated afterwards. */
async function collectHistories(client, { workflowId, runId }) {
  const handle = client.workflow.getHandle(workflowId, runId);
  const history = await handle.fetchHistory();
  if ((await handle.describe()).status.name === 'RUNNING') await handle.terminate();
  const children = history.events.flatMap((event) => event.childWorkflowExecutionStartedEventAttributes ?? []);
  const descendants = await Promise.all(children.map((child) => collectHistories(client, child.workflowExecution)));
  return [{ workflowId, history }, ...descendants.flat()];
}

/** The built workflows on a real Temporal server, with stubs for activities. Start it once for a test file. */
export async function startStubbedWorkflows() {
  quietenTemporal();
  const server = await startDevServer({ binary: await temporalBinary(), dir: scratch(), log: console.error });
  const target = connectionOptions({}, server.address);
  const [client, connection] = await Promise.all([connectClient(target), connectWorker(target)]);
  const names = registeredActivities();
  let current = null;
  const worker = await Worker.create({
    connection,
    taskQueue: TASK_QUEUE,
    identity: 'stubs',
    workflowBundle,
    activities: Object.fromEntries(names.map((name) => [name, (...args) => callStub(current, name, args)])),
    maxHeartbeatThrottleInterval: HEARTBEAT_MS,
    shutdownForceTime: '5s',
  });
  const ended = worker.run();

  /**
   * Runs one workflow at a time, to its end, and gives `{ result, error, calls, histories }`. `stubs` has a result or
   * a function for each activity, of children too. `meanwhile(handle, calls)` may signal or cancel the run.
   */
  async function run(type, input, stubs, { workflowId = randomUUID(), meanwhile } = {}) {
    const unknown = Object.keys(stubs).filter((name) => !names.includes(name));
    if (unknown.length > 0) throw new Error(`The worker has no activity named ${unknown.join(' or ')}.`);
    const [calls, mistakes] = [[], []];
    current = { stubs, calls, mistakes };

    const handle = await client.workflow.start(type, { workflowId, taskQueue: TASK_QUEUE, args: [input] });
    await meanwhile?.(handle, calls);
    const ending = await handle.result().then(
      (result) => ({ result }),
      (error) => ({ error }),
    );
    const histories = await collectHistories(client, { workflowId });
    if (mistakes.length > 0) throw new Error(`The stubs of ${type} are wrong.\n${mistakes.join('\n')}`);
    return { ...ending, calls, histories };
  }

  async function close() {
    worker.shutdown();
    await ended;
    await Promise.all([connection.close(), client.connection.close()]);
    await server.stop();
  }

  return { run, close };
}
