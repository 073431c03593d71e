import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UnavailableError, UsageError } from '../../domain/errors.ts';
import { freePort, isPortFree } from '../ports.ts';
import { type ServerProcess, spawnServer } from './server-process.ts';
import {
  locationOf,
  readRecord,
  type ServerLocation,
  type ServerPorts,
  type ServerRecord,
  writeRecord,
} from './server-record.ts';

export { recordedServer } from './server-record.ts';

export interface DevServerOptions {
  binary: string;
  /** Holds the database. The caller makes sure that one process at a time runs a server here. */
  dir: string;
  port?: number;
  uiPort?: number;
  /** Where what the binary says of itself is kept. */
  cacheDir?: string;
  log: (message: string) => void;
  /** Hears that the process is there, though not yet ready. */
  onSpawned?: () => void;
}

export interface DevServer extends ServerLocation {
  stop(): Promise<void>;
}

interface Running {
  server: ServerProcess;
  ports: ServerPorts;
}

const DATABASE = 'temporal.db';
const USUAL_UI_PORT = 8233;
const RETENTION_SECONDS = 30 * 24 * 3600;
const START_ATTEMPTS = 5;
const START_TIMEOUT_MS = 90_000;
const PREDECESSOR_TIMEOUT_MS = 5000;

/** Starts the Temporal CLI's server on loopback and keeps it running until `stop`. `signal` gives up the start. */
export async function startDevServer(options: DevServerOptions, signal?: AbortSignal): Promise<DevServer> {
  if (options.port !== undefined && options.port === options.uiPort) {
    throw new UsageError(`temporal.port and temporal.uiPort are both ${options.port}: give each its own port.`);
  }
  await mkdir(options.dir, { recursive: true, mode: 0o700 });
  const previous = await readRecord(options.dir);
  if (previous) await waitForExit(previous);
  const { server, ports } = await launch(options, previous, signal);

  const stopping = new AbortController();
  // Clients hold the address, so a restart must use the same ports.
  const supervised = supervise(server, { ...options, ...ports }, stopping.signal);
  return {
    ...locationOf(ports),
    async stop(): Promise<void> {
      stopping.abort();
      await supervised;
    },
  };
}

/** When a warroom is killed, its lock frees a moment before its server has gone. */
async function waitForExit({ pid, port }: ServerRecord): Promise<void> {
  const deadline = Date.now() + PREDECESSOR_TIMEOUT_MS;
  while (Date.now() < deadline && isAlive(pid) && !(await isPortFree(port))) await sleep(20);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Tries several times, since any port, the server's internal ones too, can be taken between choice and use. */
async function launch(options: DevServerOptions, previous: ServerPorts | null, signal?: AbortSignal): Promise<Running> {
  const { binary, dir } = options;
  let reason = '';
  for (let attempt = 0; attempt < START_ATTEMPTS && !signal?.aborted; attempt++) {
    const ports = await choosePorts(options, previous, attempt);
    const markComplete = await prepareDatabase(dir);
    const server = await spawnServer(options, DATABASE, ports);
    options.onSpawned?.();
    try {
      await untilListening(server, signal);
      await raiseRetention(ports);
      await markComplete();
      await writeRecord(dir, { ...ports, pid: server.pid });
      return { server, ports };
    } catch (error) {
      reason = messageOf(error);
      await server.kill();
    }
  }
  throw new UnavailableError(
    `The Temporal server did not start (${reason}): check ${binary} and the database in ${dir}, ` +
      'or set TEMPORAL_ADDRESS to a running server.',
  );
}

async function choosePorts(
  wanted: DevServerOptions,
  previous: ServerPorts | null,
  attempt: number,
): Promise<ServerPorts> {
  for (const key of ['port', 'uiPort'] as const) {
    if (wanted[key] === undefined || (await isPortFree(wanted[key]))) continue;
    throw new UnavailableError(
      `Port ${wanted[key]} is busy: stop the program that uses it, or change temporal.${key} in the configuration.`,
    );
  }
  const unless = (taken: number | undefined, port?: number): number | undefined => (port === taken ? undefined : port);
  const port = wanted.port ?? (await freePort(unless(wanted.uiPort, previous?.port)));
  // Homes that start together all want the usual port, so whoever has lost once stops asking for it.
  const preferred = attempt === 0 ? [previous?.uiPort, USUAL_UI_PORT] : [];
  return { port, uiPort: wanted.uiPort ?? (await freePort(...preferred.map((other) => unless(port, other)))) };
}

/**
 * The server creates its tables only when the file is absent, so a first start that was cut short would leave a
 * database that never works. A marker stands beside a new one until the returned function is called.
 */
async function prepareDatabase(dir: string): Promise<() => Promise<void>> {
  const database = join(dir, DATABASE);
  const marker = `${database}.incomplete`;
  if (existsSync(marker) || !existsSync(database)) {
    await writeFile(marker, '');
    for (const suffix of ['', '-wal', '-shm', '-journal']) await rm(database + suffix, { force: true });
  }
  return () => rm(marker, { force: true });
}

async function untilListening(server: ServerProcess, signal?: AbortSignal): Promise<void> {
  const tooLate = sleep(START_TIMEOUT_MS, undefined, { ref: false, signal }).then(() => {
    throw new Error(`it was not ready after ${START_TIMEOUT_MS / 1000} s`);
  });
  if (!(await Promise.race([server.listening, tooLate]))) throw new Error(await server.ended);
}

/** The default of one day would drop a run's history before anyone has looked at it. */
async function raiseRetention(ports: ServerPorts): Promise<void> {
  // Loaded only here, so that the server is starting meanwhile.
  const { connectClient, connectionOptions } = await import('./connect.ts');
  const { msToTs } = await import('@temporalio/common');
  const target = connectionOptions({}, locationOf(ports).address);
  const { namespace } = target;
  const { connection, workflowService } = await connectClient(target);
  try {
    const { config } = await workflowService.describeNamespace({ namespace });
    const retention = config?.workflowExecutionRetentionTtl?.seconds;
    if (!retention || retention.greaterThanOrEqual(RETENTION_SECONDS)) return;
    const workflowExecutionRetentionTtl = msToTs(RETENTION_SECONDS * 1000);
    await workflowService.updateNamespace({ namespace, config: { workflowExecutionRetentionTtl } });
  } finally {
    await connection.close();
  }
}

/** Restarts the server whenever it ends. When `signal` aborts, it kills the server and returns. */
async function supervise(first: ServerProcess, options: DevServerOptions, signal: AbortSignal): Promise<void> {
  const stopped = once(signal, 'abort');
  for (let server: ServerProcess | null = first; server; server = await restart(options, signal)) {
    const reason = await Promise.race([server.ended, stopped]);
    if (signal.aborted) return server.kill();
    options.log(`The Temporal server ended (${reason}); starting it again.`);
  }
}

async function restart(options: DevServerOptions, signal: AbortSignal): Promise<ServerProcess | null> {
  for (let pause = 100; ; pause = Math.min(pause * 4, 30_000)) {
    try {
      await sleep(pause, undefined, { signal });
      return (await launch(options, null, signal)).server;
    } catch (error) {
      if (signal.aborted) return null;
      options.log(messageOf(error));
    }
  }
}
