import type { Uplink } from '../daemon/uplink.ts';
import type { Services } from '../services/services.ts';

/** What the server's routes, and the operations behind them, work with. */
export interface Backend {
  services: Services;
  uplink: Pick<Uplink, 'current'>;
  /** Tells the dispatcher that the outbox has a new row. */
  wake(): void;
}
