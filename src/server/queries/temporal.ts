import type { TemporalConnection } from '../../daemon/connection.ts';
import { isOutage } from '../../daemon/connection.ts';
import type { Backend } from '../backend.ts';

const GLANCE_MS = 2000;

/** Asks Temporal for something that a page can do without. Null if it does not answer soon. */
export async function askTemporalBriefly<T>(
  { temporal: { current } }: Backend,
  ask: (connection: TemporalConnection) => Promise<T>,
): Promise<T | null> {
  if (!current) return null;
  return current.client
    .withDeadline(Date.now() + GLANCE_MS, () => ask(current))
    .catch((error: unknown) => {
      if (isOutage(error)) return null;
      throw error;
    });
}

/** A workflow's page in the Temporal UI. Null for an outside server, whose UI warroom does not know. */
export function workflowUrl({ temporal: { current } }: Backend, workflowId: string): string | null {
  if (!current?.uiUrl) return null;
  return `${current.uiUrl}/namespaces/${current.client.options.namespace}/workflows/${encodeURIComponent(workflowId)}`;
}
