import { setTimeout as sleep } from 'node:timers/promises';
import { resumeIncidents } from '../incident/use-cases/start.ts';
import type { Services } from '../services/services.ts';
import type { TemporalConnection } from './connection.ts';
import { HostRole } from './host-role.ts';
import { connectClient, connectionOptions, type TemporalTarget } from './temporal/connect.ts';
import { recordedServer } from './temporal/dev-server.ts';
import type { RunningWorker } from './worker.ts';
import { workflowsOver } from './workflows.ts';

export interface TemporalHostOptions {
  /** Run a worker even while another process is the host. */
  alwaysWork?: boolean;
  /** Hears what the user should know of a slow start. */
  say(message: string): void;
  /** One that was taken early. */
  role?: HostRole;
}

const HOST_START_MS = 120_000;
const TIDY_EVERY_MS = 60_000;

/** Workers that share a queue must share a store, so a private store on a shared server gets a queue of its own. */
function taskQueueOf({ settings: { config, env }, store }: Services): string {
  const isPrivate = env.TEMPORAL_ADDRESS && !env.WARROOM_DATABASE_URL;
  return config.temporal.taskQueue ?? (isPrivate ? `warroom-${store.id}` : 'warroom');
}

/**
 * One process's place in a data folder. Whoever holds the folder's lock is its host, and runs the worker and, if there
 * is no outside one, the Temporal server. The others are clients; one of them takes over when the host has gone.
 */
export class TemporalHost {
  private readonly role: HostRole;
  private closing = false;
  private starting: Promise<unknown> = Promise.resolve();
  private worker: { running: RunningWorker; address: string } | null = null;
  private current: (TemporalConnection & { address: string }) | null = null;
  private tidiedAt = 0;
  private fault: unknown = null;

  constructor(
    private readonly services: Services,
    private readonly options: TemporalHostOptions,
  ) {
    this.role = options.role ?? new HostRole(services.settings, options.say);
  }

  get isHost(): boolean {
    return this.role.isHeld;
  }

  /** A host gets ready while its command checks the input. Other processes count on its worker meanwhile. */
  startEarly(): void {
    if (!this.isHost) return;
    // A failure comes again to whoever asks for the connection.
    const connected = this.role.take().then(() => (this.closing ? null : this.connect()));
    this.starting = Promise.allSettled([connected, import('./worker.ts')]);
  }

  /** A working connection. Call it again and again while waiting: that is how a client becomes the host. */
  async connection(signal: AbortSignal): Promise<TemporalConnection> {
    await this.starting;
    for (const deadline = Date.now() + HOST_START_MS; ; await sleep(100, undefined, { signal })) {
      if (this.fault) throw this.fault;
      await this.role.take();
      try {
        const connection = await this.connect();
        if (connection && this.isHost) await this.tidy(connection);
        if (connection) return connection;
      } catch (error) {
        // The built-in server of another process may be starting or stopping; anything else is a real failure.
        if (this.isHost || this.services.settings.env.TEMPORAL_ADDRESS || Date.now() > deadline) throw error;
      }
    }
  }

  /** Keeps the connection up, ready to take over, until `signal` aborts. */
  async stayUntil(signal: AbortSignal): Promise<void> {
    try {
      for (; ; await sleep(500, undefined, { signal })) await this.connection(signal);
    } catch (error) {
      if (!signal.aborted) throw error;
    }
  }

  async close(): Promise<void> {
    this.closing = true;
    // A server that is still starting is not waited for.
    if (!this.role.server && !this.current) await this.role.release();
    await this.starting;
    await this.worker?.running.stop();
    await this.current?.client.connection.close();
    await this.role.release();
  }

  private async tidy(connection: TemporalConnection): Promise<void> {
    if (Date.now() - this.tidiedAt < TIDY_EVERY_MS) return;
    this.tidiedAt = Date.now();
    const { services } = this;
    await resumeIncidents({ services, workflows: workflowsOver({ current: connection }) }).catch((err: unknown) =>
      services.log.warn({ err }, 'Unfinished incidents could not be checked.'),
    );
  }

  private async connect(): Promise<TemporalConnection | null> {
    const { env } = this.services.settings;
    const builtIn = env.TEMPORAL_ADDRESS ? null : (this.role.server ?? (await recordedServer(this.role.serverDir)));
    if (!env.TEMPORAL_ADDRESS && !builtIn) return null;
    const target = connectionOptions(env, builtIn?.address);
    const { address } = target.connection;
    if (this.current?.address !== address) {
      const client = await connectClient(target);
      await this.current?.client.connection.close();
      this.current = { client, address, taskQueue: taskQueueOf(this.services), uiUrl: builtIn?.uiUrl ?? null };
    }
    if (this.isHost || this.options.alwaysWork) await this.work(target, this.current.taskQueue);
    return this.current;
  }

  private async work(target: TemporalTarget, taskQueue: string): Promise<void> {
    const { address } = target.connection;
    if (this.worker?.address === address) return;
    await this.worker?.running.stop();
    // A client of a running daemon never needs the worker's code, which is most of warroom's start-up time.
    const { startWorker } = await import('./worker.ts');
    if (this.closing) return;
    this.worker = { running: await startWorker(this.services, target, taskQueue), address };
    this.worker.running.ended.catch((error: unknown) => {
      this.fault = error;
    });
  }
}

export async function withTemporalHost<T>(
  services: Services,
  options: TemporalHostOptions,
  use: (temporalHost: TemporalHost) => Promise<T>,
): Promise<T> {
  const temporalHost = new TemporalHost(services, options);
  try {
    return await use(temporalHost);
  } finally {
    await temporalHost.close();
  }
}
