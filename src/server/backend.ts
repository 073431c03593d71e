import type { Uplink } from '../daemon/uplink.ts';
import type { Services } from '../services/services.ts';

/** What the server's routes, and the operations behind them, work with. */
export interface Backend {
  services: Services;
  uplink: Pick<Uplink, 'current'>;
  /** Tells the dispatcher that something has arrived, so that the outbox may have a new row. */
  wake(): void;
}
