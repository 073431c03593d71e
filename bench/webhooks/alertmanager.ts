import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../../src/daemon/ports.ts';
import { messageOf, UnavailableError, UsageError } from '../../src/domain/errors.ts';
import { openStore, type Store } from '../../src/store/store.ts';
import { SECRET } from '../../test/support/webhooks.ts';
import type { Row } from '../support/benchmark.ts';
import { until } from '../support/daemon.ts';
import { startDaemon } from './daemon.ts';

const REPEATS = 3;
const LABELS = { alertname: 'CheckoutErrors', severity: 'critical' };

interface Alertmanager {
  post(times: { startsAt: string; endsAt?: string }): Promise<unknown>;
  notifications(): Promise<number>;
  stop(): Promise<unknown>;
}

async function startAlertmanager(program: string, dir: string, daemonUrl: string): Promise<Alertmanager> {
  const hook = { url: `${daemonUrl}/webhooks/alertmanager`, http_config: { authorization: { credentials: SECRET } } };
  const config = {
    route: { receiver: 'warroom', group_wait: '1s', group_interval: '1s', repeat_interval: '1s' },
    receivers: [{ name: 'warroom', webhook_configs: [hook] }],
  };
  writeFileSync(join(dir, 'alertmanager.yml'), JSON.stringify(config));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = ['--config.file=alertmanager.yml', '--storage.path=alerts', '--cluster.listen-address='];
  const child = spawn(program, [...flags, '--log.level=warn', `--web.listen-address=${address}`], {
    cwd: dir,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  await once(child, 'spawn').catch((error: unknown) => {
    throw new UsageError(`Alertmanager did not start (${messageOf(error)}): give the path of its program.`);
  });
  const ended = once(child, 'close');
  const get = (path: string): Promise<string> => fetch(`http://${address}${path}`).then((answer) => answer.text());
  await until('Alertmanager', () => get('/-/ready').then(Boolean, () => child.exitCode !== null));
  if (child.exitCode !== null) throw new UnavailableError('Alertmanager ended at once: its log above says why.');
  return {
    post: (times) =>
      fetch(`http://${address}/api/v2/alerts`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify([{ labels: LABELS, annotations: { summary: 'Checkout fails' }, ...times }]),
      }),
    notifications: async () =>
      Number(/^alertmanager_notifications_total\{integration="webhook"\} (\d+)/m.exec(await get('/metrics'))?.[1]),
    stop: () => (child.kill() ? ended : Promise.resolve()),
  };
}

async function fireAndResolve(alertmanager: Alertmanager, store: Store): Promise<Row> {
  const startsAt = new Date().toISOString();
  await alertmanager.post({ startsAt });
  await until('the alert to repeat', async () => (await alertmanager.notifications()) >= REPEATS);
  const isIdle = async (): Promise<boolean> =>
    (await store.deliveries.list({ state: 'pending', limit: 1 })).length +
      (await store.incidents.unfinished()).length ===
    0;
  await until('its run', async () => (await store.incidents.ids()).length > 0 && isIdle());

  await alertmanager.post({ startsAt, endsAt: new Date().toISOString() });
  const resolutions = async (): Promise<number> =>
    (await store.tickets.notes('WR-1')).filter(({ text }) => text.includes('alert is resolved')).length;
  await until('its resolution', async () => (await resolutions()) > 0 && isIdle());

  const counts = [(await store.tickets.all()).length, (await store.incidents.ids()).length, await resolutions()];
  return {
    measure: `Tickets, runs and notes of resolution from ${await alertmanager.notifications()} notifications`,
    baseline: '',
    warroom: counts.join(', '),
    target: '1, 1, 1',
    met: counts.every((count) => count === 1),
  };
}

/** Has a real Alertmanager fire one alert at a real daemon, repeat it and resolve it. */
export async function driveWithAlertmanager(program = 'prometheus-alertmanager'): Promise<Row> {
  const dir = mkdtempSync(join(tmpdir(), 'warroom-alertmanager-'));
  const cleanUps: (() => unknown)[] = [() => rmSync(dir, { recursive: true, force: true })];
  try {
    const daemon = await startDaemon(dir, {});
    cleanUps.push(daemon.stop);
    const alertmanager = await startAlertmanager(program, dir, daemon.url);
    cleanUps.push(alertmanager.stop);
    const store = await openStore({ file: join(dir, 'home', 'warroom.db') });
    cleanUps.push(store.close);
    return await fireAndResolve(alertmanager, store);
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}
