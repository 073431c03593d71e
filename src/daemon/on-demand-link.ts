import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Link } from './link.ts';
import type { Station } from './station.ts';

const CHECK_MS = 500;

/** A link to Temporal for a process that may never need one. Once open it is kept, ready to take over as the host. */
export class OnDemandLink {
  current: Link | null = null;
  private readonly station: Station;
  private readonly log: Logger;
  private readonly closing = new AbortController();
  private opening: Promise<void> | null = null;
  private keeping: Promise<void> | null = null;

  constructor(station: Station, log: Logger) {
    this.station = station;
    this.log = log;
  }

  /** After a failure, the next call tries afresh. */
  open(): Promise<void> {
    if (!this.opening) {
      this.opening = this.link();
      this.keeping = this.keep(this.opening);
    }
    return this.opening;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.keeping;
  }

  private async link(): Promise<void> {
    this.current = await this.station.link(this.closing.signal);
  }

  private async keep(opening: Promise<void>): Promise<void> {
    const { signal } = this.closing;
    try {
      for (await opening; ; await this.link()) await sleep(CHECK_MS, undefined, { signal });
    } catch (err) {
      if (!signal.aborted) this.log.warn({ err }, 'Temporal is out of reach.');
      this.opening = null;
    }
  }
}
