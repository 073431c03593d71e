import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UnavailableError } from '../domain/errors.ts';
import type { Services } from '../services/services.ts';
import type { TemporalConnection } from './connection.ts';
import { CALL_MS, isOutage } from './connection.ts';
import { syncSchedules } from './schedules.ts';
import type { TemporalHost } from './temporal-host.ts';

export interface ConnectionListener {
  /** Temporal is ready, and its Schedules match the config. Called again after each outage. */
  connected(connection: TemporalConnection): void;
  /** Once for each outage. */
  waiting(reason: string): void;
}

const CHECK_MS = 1000;
const SYNC_MS = 60_000;

async function ping({ client }: TemporalConnection, signal: AbortSignal): Promise<void> {
  const ask = (): Promise<unknown> => client.workflowService.getSystemInfo({});
  await client
    .withAbortSignal(signal, () => client.withDeadline(Date.now() + CALL_MS, ask))
    .catch((cause: unknown) => {
      throw new UnavailableError('Temporal has stopped answering.', { cause });
    });
}

/** The daemon's connection to Temporal, which it can do without for a while. */
export class PersistentConnection {
  /** Null until Temporal has answered, and while an outside one does not. */
  current: TemporalConnection | null = null;

  constructor(
    private readonly services: Services,
    private readonly temporalHost: TemporalHost,
  ) {}

  /** Keeps the connection up until `signal` aborts. It waits for an outside Temporal; any other failure ends it. */
  async keep(listener: ConnectionListener, signal: AbortSignal): Promise<void> {
    for (let down = false; !signal.aborted; await sleep(CHECK_MS, undefined, { signal }).catch(() => {})) {
      try {
        await this.connect(listener, signal);
        down = false;
      } catch (error) {
        if (signal.aborted) return;
        if (!this.isOutside || !isOutage(error)) throw error;
        this.current = null;
        if (!down) listener.waiting(messageOf(error));
        down = true;
      }
    }
  }

  /** The built-in server needs no watching from here: whoever runs it restarts it. */
  private get isOutside(): boolean {
    return Boolean(this.services.settings.env.TEMPORAL_ADDRESS);
  }

  private async connect(listener: ConnectionListener, signal: AbortSignal): Promise<void> {
    const connection = await this.temporalHost.connection(signal);
    if (this.isOutside) await ping(connection, signal);
    if (connection === this.current) return;
    await connection.client.withDeadline(Date.now() + SYNC_MS, () => syncSchedules(this.services, connection));
    this.current = connection;
    listener.connected(connection);
  }
}
