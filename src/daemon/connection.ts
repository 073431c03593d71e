import { type Client, isGrpcServiceError, ServiceError } from '@temporalio/client';
import { UnavailableError } from '../domain/errors.ts';

/** How this process reaches its Temporal server. */
export interface TemporalConnection {
  client: Client;
  taskQueue: string;
  /** Null for an outside server. */
  uiUrl: string | null;
}

/** A connection that may be down. */
export interface CurrentConnection {
  current: TemporalConnection | null;
}

export const CALL_MS = 10_000;

/** Whether a service is out of reach, which says nothing against the work itself. */
export function isOutage(error: unknown): boolean {
  return error instanceof UnavailableError || error instanceof ServiceError || isGrpcServiceError(error);
}

/** Calls Temporal, with a deadline. */
export async function withConnection<T>(
  { current }: CurrentConnection,
  use: (connection: TemporalConnection) => Promise<T>,
): Promise<T> {
  if (!current) throw new UnavailableError('Temporal is not connected yet: try again when it is.');
  return current.client.withDeadline(Date.now() + CALL_MS, () => use(current));
}
