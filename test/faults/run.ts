import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { WorkflowFailedError } from '@temporalio/client';
import { explain } from '../../src/daemon/workflows.ts';
import { openStore } from '../../src/store/store.ts';
import { Saboteur } from './saboteur.ts';
import { namesIn, SCENARIOS } from './scenarios.ts';
import { createWorkers } from './workers.ts';

const PATIENCE_MS = 120_000;
const PATIENCE_FOR_A_FAULT_MS = 60_000;
const EXIT_MS = 15_000;

/** Null if the workflow completes in time, else what became of it. */
async function awaitEnd(client, workflowId, deadline) {
  for (; Date.now() < deadline; await sleep(200)) {
    try {
      await client.withDeadline(Date.now() + 10_000, () => client.workflow.getHandle(workflowId).result());
      return null;
    } catch (error) {
      if (error instanceof WorkflowFailedError) return `The workflow failed: ${explain(error).message}`;
    }
  }
  return 'The workflow did not end.';
}

async function awaitNone(list) {
  for (const deadline = Date.now() + EXIT_MS; list().length > 0 && Date.now() < deadline; ) await sleep(200);
  return list();
}

function differences(found, expected) {
  return Object.keys(expected)
    .filter((key) => !isDeepStrictEqual(found[key], expected[key]))
    .map((key) => `${key} is ${JSON.stringify(found[key])}, not ${JSON.stringify(expected[key])}`);
}

async function outcomeOf(world, id, home, url) {
  const store = await openStore(url ? { url } : { file: join(home, 'warroom.db') });
  return world
    .outcome({ id, store, home })
    .catch(() => ({}))
    .finally(() => store.close());
}

/**
 * Runs a scenario on real workers, with `faults`. Returns the `points` that it passed, the faults that were `struck`,
 * the `problems` with how it ended, and the workers' `log`.
 */
export async function runScenario(servers, type, faults = []) {
  const { client, address } = servers.temporal;
  const id = randomUUID().slice(0, 8);
  const workflowId = `${type}-${id}`;
  const world = await SCENARIOS[type]();
  const url = faults.some(({ mode }) => mode === 'postgres') ? await servers.createDatabase() : undefined;

  let crashes = 0;
  const workers = createWorkers(world, {
    variables: { TEMPORAL_ADDRESS: address, WARROOM_DATABASE_URL: url },
    taskQueue: id,
    onStep: (moment, step) => saboteur.atStep(moment, step),
    onCrash: () => ++crashes <= faults.length && saboteur.bringDown('kill'),
  });
  const saboteur = new Saboteur(id, faults, { ...servers, kill: { crash: workers.kill, recover: workers.start } });
  for (const [service, standIn] of Object.entries(world.services)) saboteur.watch(service, standIn);

  let ending = null;
  try {
    await client.workflow.start(type, { workflowId, taskQueue: id, args: [{ ...world.request, id }] });
    workers.start();
    ending = await awaitEnd(client, workflowId, Date.now() + PATIENCE_MS + faults.length * PATIENCE_FOR_A_FAULT_MS);
  } finally {
    await saboteur.standDown().finally(workers.kill);
  }
  // The stand-ins are still up, so that a git which hangs on one is found.
  const processes = await awaitNone(workers.survivors);
  await Promise.all(Object.values(world.services).map((standIn) => standIn.close()));

  const { points, struck, boughtAgain } = saboteur;
  const { home } = workers;
  const always = { ending, crashes, boughtAgain, workspaces: namesIn(join(home, 'workspaces')), processes };
  const problems = differences(
    { ...always, ...(await outcomeOf(world, id, home, url)) },
    { ending: null, crashes: 0, boughtAgain: [], workspaces: [], processes: [], ...world.expected },
  );
  return { points: [...points.values()], struck, problems, log: workers.log() };
}
