import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connectClient, connectionOptions } from '../../src/daemon/temporal/connect.ts';
import { recordedServer } from '../../src/daemon/temporal/dev-server.ts';
import { openStore, type Store } from '../../src/store/store.ts';
import { startEmulatedIssues } from '../../test/support/emulated-issues.ts';
import type { Row } from '../support/benchmark.ts';
import { until } from '../support/daemon.ts';
import { startDaemon } from './daemon.ts';
import { deliveriesFor, timeAnswers, timeBareServer } from './load.ts';

const TICKETS = 100;

/** Waits until no incident can be added: every workflow that was started has opened one, or has ended. */
async function untilAdmitted(home: string, store: Store): Promise<void> {
  await until('the outbox', async () => (await store.deliveries.list({ state: 'pending', limit: 1 })).length === 0);
  const started = await store.deliveries.list({ limit: 10 * TICKETS });
  const client = await connectClient(connectionOptions({}, (await recordedServer(join(home, 'temporal')))?.address));
  try {
    for (const { result } of started) {
      const [workflowId, id = ''] = /incident-\S+-(\w+)/.exec(result ?? '') ?? [];
      if (!workflowId) continue;
      const hasEnded = async (): Promise<boolean> =>
        (await client.workflow.getHandle(workflowId).describe()).status.name !== 'RUNNING';
      await until(workflowId, async () => (await store.incidents.find(id)) !== null || hasEnded());
    }
  } finally {
    await client.connection.close();
  }
}

function rowsOf(bare: number[], ours: number[], tickets: (string | null)[]): Row[] {
  const percentile = (times: number[], share: number): number => times[Math.ceil(times.length * share) - 1] ?? Infinity;
  const latency = (name: string, share: number): Row => ({
    measure: `Webhook answer, ${name}`,
    baseline: `${percentile(bare, share).toFixed(0)} ms`,
    warroom: `${percentile(ours, share).toFixed(0)} ms (${(percentile(ours, share) / percentile(bare, share)).toFixed(1)}x)`,
    target: '',
    met: null,
  });
  const inTime = (times: number[]): string => `${times.filter((time) => time <= 1000).length} of ${times.length}`;
  const distinct = new Set(tickets).size;
  return [
    {
      measure: `Incidents from ${ours.length} deliveries`,
      baseline: '',
      warroom: `${tickets.length}, for ${distinct} tickets`,
      target: `${TICKETS}`,
      met: tickets.length === TICKETS && distinct === TICKETS,
    },
    {
      measure: 'Webhooks answered within 1 s',
      baseline: inTime(bare),
      warroom: inTime(ours),
      target: '99%',
      met: percentile(ours, 0.99) <= 1000,
    },
    latency('median', 0.5),
    latency('99th percentile', 0.99),
  ];
}

/** Floods a real daemon, whose tracker is `emulate`'s GitHub, and counts the incidents that it opens. */
export async function measureBurst(): Promise<Row[]> {
  const dir = mkdtempSync(join(tmpdir(), 'warroom-webhooks-'));
  const github = await startEmulatedIssues();
  const cleanUps: (() => unknown)[] = [() => rmSync(dir, { recursive: true, force: true }), github.close];
  try {
    const issues: number[] = [];
    while (issues.length < TICKETS) {
      const issue = { title: `Order ${issues.length} has the wrong total`, labels: ['needs-warroom'] };
      issues.push((await github.call('POST', '/issues', issue)).number);
    }
    const daemon = await startDaemon(dir, github.env);
    const store = await openStore({ file: join(dir, 'home', 'warroom.db') });
    cleanUps.push(daemon.stop, store.close);

    const bare = await timeBareServer(deliveriesFor(issues));
    const ours = await timeAnswers(daemon.url, deliveriesFor(issues));
    await untilAdmitted(join(dir, 'home'), store);
    const incidents = await Promise.all((await store.incidents.ids()).map((id) => store.incidents.get(id)));
    return rowsOf(
      bare,
      ours,
      incidents.map(({ incident }) => incident.ticket),
    );
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}
