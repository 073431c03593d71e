import type { Client } from '@temporalio/client';

/** How this process reaches its Temporal server. */
export interface TemporalConnection {
  client: Client;
  taskQueue: string;
  /** Null for an outside server. */
  uiUrl: string | null;
}
