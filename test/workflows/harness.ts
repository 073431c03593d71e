import { randomUUID } from 'node:crypto';
import { Context } from '@temporalio/activity';
import { afterAll, vi } from 'vitest';
import { startStubbedWorkflows } from '../support/stubbed-workflows.ts';

export { failing, inOrder } from '../support/stubbed-workflows.ts';

const workflows = await startStubbedWorkflows();
afterAll(workflows.close);

const startOf = ({ history }) => history.events[0].workflowExecutionStartedEventAttributes;

/**
 * Runs a workflow on stubs. `steps` names the activities that it called itself, and `children` the types of all its
 * descendants. `argsOf(name)` has the arguments of each call of an activity, and `failure` is its error's cause.
 */
export async function run(type, input, stubs, meanwhile = undefined) {
  const workflowId = randomUUID();
  const { result, error, calls, histories } = await workflows.run(type, input, stubs, { workflowId, meanwhile });
  const children = histories.slice(1).map(startOf);
  return {
    result,
    failure: error && (error.cause ?? error),
    calls,
    steps: calls.filter((call) => call.workflowId === workflowId).map(({ name }) => name),
    argsOf: (name) => calls.filter((call) => call.name === name).map(({ args }) => args),
    children: children.map(({ workflowType }) => workflowType.name),
    childInputs: children.map(({ input }) => JSON.parse(Buffer.from(input.payloads[0].data))),
  };
}

/** A stub that works until it is cancelled. */
export const hanging = () => Context.current().cancelled;

export const untilCalled = (calls, name, times = 1) =>
  vi.waitUntil(() => calls.filter((call) => call.name === name).length >= times, { timeout: 60_000, interval: 10 });

/** For `meanwhile`: acts on the workflow's handle once an activity has been called. */
export const after = (name, act) => (handle, calls) => untilCalled(calls, name).then(() => act(handle));
export const cancelAt = (name) => after(name, (handle) => handle.cancel());

/** The steps that follow the last call of `name`. */
export function stepsAfter({ steps }, name) {
  if (!steps.includes(name)) throw new Error(`${name} was not called, only ${steps.join(', ')}.`);
  return steps.slice(steps.lastIndexOf(name) + 1);
}

export const DOWN = 'The service is down.';
export const CANCELLED = 'It was cancelled.';
