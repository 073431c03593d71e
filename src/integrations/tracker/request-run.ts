import { randomUUID } from 'node:crypto';
import type { Ticket } from '../../domain/ticket.ts';
import type { Store } from '../../store/store.ts';

/** Does for a built-in ticket what a label's webhook does for an outside one. Each call asks for another attempt. */
export async function requestRun(
  store: Store,
  project: string,
  { id, title, body }: Ticket,
  source: string,
): Promise<void> {
  await store.deliveries.enqueue({
    key: `${source} ${randomUUID()}`,
    source,
    action: { kind: 'investigate', project, ticket: id, complaint: `${title}\n\n${body}`.trim(), via: 'label' },
  });
}
