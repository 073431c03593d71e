// Loaded into a real `warroom worker` with --import. It tells its parent of each step, and waits for leave to go on.
import { subscribe } from 'node:diagnostics_channel';
import { asyncLocalStorage } from '@temporalio/activity';
import { Worker } from '@temporalio/worker';

const waiting = new Map();
let lastId = 0;
process.on('message', (id) => waiting.get(id)());
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

function currentStep() {
  const info = asyncLocalStorage.getStore()?.info;
  if (!info) return null;
  const { workflowType, workflowExecution, activityType, activityId, isLocal } = info;
  return {
    workflowType,
    workflowId: workflowExecution.workflowId,
    activityType,
    activityId,
    isLocal,
    pid: process.pid,
  };
}

function pass(moment, step) {
  return new Promise((resolve) => {
    waiting.set(++lastId, resolve);
    process.send({ id: lastId, moment, step });
  });
}

async function execute(input, next) {
  const step = currentStep();
  await pass('before', step);
  const result = await next(input);
  await pass('after', step);
  return result;
}

const create = Worker.create.bind(Worker);
Worker.create = (options) => create({ ...options, interceptors: { activity: [() => ({ inbound: { execute } })] } });

// The sandbox starts every command through a shell.
subscribe('child_process', ({ process: child }) => {
  const step = currentStep();
  child.once('spawn', () => step && child.spawnfile === '/bin/sh' && pass('command', step));
});

// So that a stand-in knows which step is asking.
const { fetch } = globalThis;
globalThis.fetch = (url, init) => {
  const headers = new Headers(init?.headers);
  headers.set('x-step', JSON.stringify(currentStep()));
  return fetch(url, { ...init, headers });
};
