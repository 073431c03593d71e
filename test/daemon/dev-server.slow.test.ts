import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { freePort, isPortFree } from '../../src/daemon/ports.ts';
import { connectClient, connectionOptions, connectWorker } from '../../src/daemon/temporal/connect.ts';
import { recordedServer, startDevServer } from '../../src/daemon/temporal/dev-server.ts';
import { UnavailableError, UsageError } from '../../src/domain/errors.ts';
import { runScript } from '../support/child-script.ts';
import { scratch } from '../support/scratch.ts';
import { temporalBinary } from '../support/temporal.ts';

const binary = await temporalBinary();
const portOf = (address) => Number(address.split(':').at(-1));
const pidIn = (dir) => JSON.parse(readFileSync(join(dir, 'server.json'), 'utf8')).pid;
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

async function start(dir, options = {}) {
  const server = await startDevServer({ binary, dir, log: () => {}, ...options });
  onTestFinished(() => server.stop());
  return server;
}

async function clientOf({ address }) {
  const client = await connectClient(connectionOptions({}, address));
  onTestFinished(() => client.connection.close());
  return client;
}

/** Holds a loopback port and never answers on it. */
async function occupy(port = 0) {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket));
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

const startRun = (client) => client.workflow.start('waits', { workflowId: 'run', taskQueue: 'nobody' });
const statusOfRun = async (client) => (await client.workflow.getHandle('run').describe()).status.name;

describe('the built-in server', () => {
  test('is ready on return, with its UI and a month of history, and keeps its runs and address over a stop', async () => {
    const dir = join(scratch(), 'odd ?#% name');
    expect(await recordedServer(dir)).toBeNull();
    const first = await start(dir);
    const client = await clientOf(first);
    await startRun(client);
    const { config } = await client.workflowService.describeNamespace({ namespace: 'default' });
    expect(Number(config.workflowExecutionRetentionTtl.seconds)).toBe(30 * 86_400);
    expect((await fetch(first.uiUrl)).status).toBe(200);
    expect(await recordedServer(dir)).toEqual({ address: first.address, uiUrl: first.uiUrl });

    await first.stop();
    expect(await isPortFree(portOf(first.address))).toBe(true);
    expect((await start(dir)).address).toBe(first.address);
    expect(await statusOfRun(client)).toBe('RUNNING');
  });

  test('comes back at the same address when it dies', async () => {
    const dir = scratch();
    const log = vi.fn();
    const client = await clientOf(await start(dir, { log }));
    await startRun(client);
    const killed = pidIn(dir);
    process.kill(killed, 'SIGKILL');
    await eventually(() => expect(pidIn(dir)).not.toBe(killed));
    expect(await statusOfRun(client)).toBe('RUNNING');
    expect(log).toHaveBeenCalledWith('The Temporal server ended (SIGKILL); starting it again.');
  });

  test('outlasts a Ctrl-C to its owner, ends when the owner is killed, and can be taken over at once', async () => {
    const dir = scratch();
    const owner = runScript(
      `import { startDevServer } from './src/daemon/temporal/dev-server.ts';
       process.on('SIGINT', () => console.log('interrupted'));
       console.log((await startDevServer({ binary: process.argv[1], dir: process.argv[2], log() {} })).address);`,
      binary,
      dir,
    );
    const address = await owner.nextLine();
    const pid = pidIn(dir);
    process.kill(-owner.child.pid, 'SIGINT');
    expect(await owner.nextLine()).toBe('interrupted');
    const client = await clientOf({ address });
    await startRun(client);
    expect(pidIn(dir)).toBe(pid);

    await owner.kill();
    expect((await start(dir)).address).toBe(address);
    expect(await statusOfRun(client)).toBe('RUNNING');
  });

  test('starts in several homes at once, though they all recorded the same ports', async () => {
    const record = JSON.stringify({ port: await freePort(), uiPort: await freePort(), pid: 2 ** 30 });
    const dirs = [scratch(), scratch(), scratch()];
    for (const dir of dirs) writeFileSync(join(dir, 'server.json'), record);
    const servers = await Promise.all(dirs.map((dir) => start(dir)));
    expect(new Set(servers.flatMap(({ address, uiUrl }) => [portOf(address), portOf(uiUrl)])).size).toBe(6);
    // The same workflow id would be refused if two of them were one server.
    for (const server of servers) await startRun(await clientOf(server));
  });

  test('recovers from a first start that was cut short', async () => {
    const dir = scratch();
    for (const name of ['temporal.db', 'temporal.db.incomplete', 'server.json']) writeFileSync(join(dir, name), '');
    const client = await clientOf(await start(dir));
    await startRun(client);
    expect(await statusOfRun(client)).toBe('RUNNING');
  });

  test('reports a database that it cannot read, and leaves it as it is', async () => {
    const dir = scratch();
    const content = 'not a database '.repeat(100);
    writeFileSync(join(dir, 'temporal.db'), content);
    await expect(start(dir)).rejects.toThrow(/^The Temporal server did not start \(.*not a database.*\): check .*\.$/);
    expect(readFileSync(join(dir, 'temporal.db'), 'utf8')).toBe(content);
  });

  test.each(['port', 'uiPort'])('names the setting when the configured %s is busy', async (key) => {
    const port = await occupy();
    await expect(start(scratch(), { [key]: port })).rejects.toThrow(
      `Port ${port} is busy: stop the program that uses it, or change temporal.${key} in the configuration.`,
    );
  });
});

describe('an outside server', () => {
  const cloud = {
    TEMPORAL_ADDRESS: 'shop.example.com:7233',
    TEMPORAL_NAMESPACE: 'shop.a1b2c',
    TEMPORAL_API_KEY: 'key',
    TEMPORAL_TLS_CLIENT_CERT_PATH: '',
  };

  test('is described by the standard variables, which the built-in server ignores', () => {
    const { namespace, connection } = connectionOptions(cloud);
    expect(namespace).toBe('shop.a1b2c');
    expect(connection).toMatchObject({ address: 'shop.example.com:7233', apiKey: 'key' });
    expect(connection.tls).toBeTruthy();
    expect(connectionOptions(cloud, '127.0.0.1:1')).toEqual({
      builtIn: true,
      namespace: 'default',
      connection: { address: '127.0.0.1:1' },
    });
  });

  test.each([
    {},
    { TEMPORAL_ADDRESS: 'https://example.com/namespaces' },
    { ...cloud, TEMPORAL_TLS_SERVER_CA_CERT_PATH: '/no/such/file' },
  ])('is refused with bad settings: %j', (env) => {
    expect(() => connectionOptions(env)).toThrow(UsageError);
  });

  test('serves clients and workers, and a missing namespace is named', async () => {
    const env = { TEMPORAL_ADDRESS: (await start(scratch())).address };
    const connection = await connectWorker(connectionOptions(env));
    const { namespaceInfo } = await connection.workflowService.describeNamespace({ namespace: 'default' });
    expect(namespaceInfo.name).toBe('default');
    await connection.close();
    await expect(connectClient(connectionOptions({ ...env, TEMPORAL_NAMESPACE: 'shop' }))).rejects.toThrow(
      'has no namespace "shop"',
    );
  });

  test('is given up on, with the remedy, when it never answers', async () => {
    const target = connectionOptions({ TEMPORAL_ADDRESS: `127.0.0.1:${await occupy()}` });
    for (const { reason } of await Promise.allSettled([connectClient(target), connectWorker(target)])) {
      expect(reason).toBeInstanceOf(UnavailableError);
      expect(reason.message).toMatch(/^Cannot reach Temporal at 127.*unset TEMPORAL_ADDRESS/);
    }
  });
});
