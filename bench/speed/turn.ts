import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { WorkflowHandle } from '@temporalio/client';
import { optionalTsToMs } from '@temporalio/common';
import { DefaultLogger, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import { recordedServer } from '../../src/daemon/temporal/server-record.ts';
import { createCart } from '../../test/support/cart.ts';
import type { Row } from '../support/benchmark.ts';
import { median } from '../support/median.ts';
import { pagesOf, runReadingDoctor } from './reading-doctor.ts';
import { openSite, type Site } from './site.ts';

const TURNS = 30;
const PAGE_BYTES = 1000;
const ROUNDS = 9;
const TARGET = 1.3;
const QUEUE = 'bare';

/** From the second turn's start to the last one's: the first turn makes the workspace, which an agent does once. */
async function millisecondsPerTurn(workflow: WorkflowHandle): Promise<number> {
  const starts = ((await workflow.fetchHistory()).events ?? [])
    .filter((event) => event.activityTaskScheduledEventAttributes?.activityType?.name === 'callModel')
    .map((event) => optionalTsToMs(event.eventTime) ?? NaN)
    .slice(1);
  return ((starts.at(-1) ?? NaN) - (starts[0] ?? NaN)) / (starts.length - 1);
}

async function bareTurn({ temporal }: Site): Promise<number> {
  const run = await temporal.client.workflow.start('bare', {
    workflowId: randomUUID(),
    taskQueue: QUEUE,
    args: [TURNS],
  });
  await run.result();
  return millisecondsPerTurn(run);
}

async function compare(site: Site): Promise<Row[]> {
  const round = async () => ({
    bare: await bareTurn(site),
    agent: await millisecondsPerTurn((await runReadingDoctor(site, TURNS, 1)).workflow),
  });
  // The first round loads libraries and warms both workers.
  await round();
  const rounds: { bare: number; agent: number }[] = [];
  while (rounds.length < ROUNDS) rounds.push(await round());
  const [bare, agent] = [median(rounds.map((one) => one.bare)), median(rounds.map((one) => one.agent))];
  return [
    {
      measure: 'An agent turn: a model call and a read_file',
      baseline: `two empty activities: ${bare.toFixed(1)} ms`,
      warroom: `${agent.toFixed(1)} ms (${(agent / bare).toFixed(2)}×)`,
      target: `${TARGET}×`,
      met: agent <= TARGET * bare,
    },
  ];
}

/** The baseline's worker is in this process, on the daemon's own server. The two take turns. */
export async function turnRows(dir: string): Promise<Row[]> {
  const site = await openSite(dir, { cart: createCart({ files: pagesOf(TURNS, PAGE_BYTES) }) });
  Runtime.install({ logger: new DefaultLogger('WARN') });
  const server = await recordedServer(join(site.home, 'temporal'));
  const connection = await NativeConnection.connect({ address: server?.address });
  try {
    const worker = await Worker.create({
      connection,
      taskQueue: QUEUE,
      workflowsPath: fileURLToPath(new URL('bare-workflow.ts', import.meta.url)),
      activities: { callModel: async () => {}, callTool: async () => {} },
    });
    return await worker.runUntil(compare(site));
  } finally {
    await connection.close();
    await site.close();
  }
}
