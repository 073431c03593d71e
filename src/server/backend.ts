import type { CurrentConnection } from '../daemon/connection.ts';
import type { UseCaseContext } from '../services/workflows.ts';

/** What the server's routes work with. */
export interface Backend extends UseCaseContext {
  temporal: CurrentConnection;
  /** Tells the dispatcher that something has arrived, so that the outbox may have a new row. */
  wake(): void;
}
