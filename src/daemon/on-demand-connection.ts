import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { TemporalConnection } from './connection.ts';
import type { TemporalHost } from './temporal-host.ts';

const CHECK_MS = 500;

/** A connection to Temporal for a process that may never need one. Once open it is kept, ready to take over as the host. */
export class OnDemandConnection {
  current: TemporalConnection | null = null;
  private readonly closing = new AbortController();
  private opening: Promise<void> | null = null;
  private keeping: Promise<void> | null = null;

  constructor(
    private readonly temporalHost: TemporalHost,
    private readonly log: Logger,
  ) {}

  /** After a failure, the next call tries afresh. */
  open(): Promise<void> {
    if (!this.opening) {
      this.opening = this.connect();
      this.keeping = this.keep(this.opening);
    }
    return this.opening;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.keeping;
  }

  private async connect(): Promise<void> {
    this.current = await this.temporalHost.connection(this.closing.signal);
  }

  private async keep(opening: Promise<void>): Promise<void> {
    const { signal } = this.closing;
    try {
      for (await opening; ; await this.connect()) await sleep(CHECK_MS, undefined, { signal });
    } catch (err) {
      if (!signal.aborted) this.log.warn({ err }, 'Temporal is out of reach.');
      this.opening = null;
    }
  }
}
