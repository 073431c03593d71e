import type { PersistentConnection } from '../daemon/persistent-connection.ts';
import type { Services } from '../services/services.ts';

/** What the server's routes, and the operations behind them, work with. */
export interface Backend {
  services: Services;
  temporal: Pick<PersistentConnection, 'current'>;
  /** Tells the dispatcher that something has arrived, so that the outbox may have a new row. */
  wake(): void;
}
