import type { CaseFile } from '../../domain/case-file.ts';
import { UsageError } from '../../domain/errors.ts';
import type { IncidentRequest } from '../../domain/request.ts';
import { onlyShippingFailed } from '../../domain/ticket-outcome.ts';
import type { Services } from '../../services/services.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import { digest } from '../../text/digest.ts';
import { shipIncident } from './operate.ts';
import { loadIncident } from './show.ts';
import { startIncident } from './start.ts';

export type RetryKind = 'shipping' | 'investigation';

/** What a retry would do, or null if the incident is running or has a pull request that is open or merged. */
export function retryKindOf({ finishedAt, shipment, aftermath, relapse }: CaseFile): RetryKind | null {
  if (relapse) return 'investigation';
  if (!finishedAt || (shipment?.outcome === 'shipped' && aftermath?.outcome !== 'closed')) return null;
  return onlyShippingFailed(shipment) ? 'shipping' : 'investigation';
}

/** The same request, under today's settings and with the ticket as it reads today. */
async function askAgain({ store, settings }: Services, { incident, relapse }: CaseFile): Promise<IncidentRequest> {
  const { id, project, tracked, complaint } = incident;
  const { via, project: _, repo: __, ...asked } = (await store.records.get(id, 'request')) ?? { complaint };
  const configured = settings.config.projects[project.name]?.repo === project.repo;
  const isCopyOfTicket = tracked && (via === 'label' || via === 'alert');
  return {
    ...asked,
    // The revision that was asked for lacks the fix that did not hold.
    ...(relapse && { rev: undefined }),
    ...(configured ? { project: project.name } : { repo: project.repo }),
    complaint: isCopyOfTicket ? undefined : asked.complaint,
    // An incident has one successor, however often the button is pressed.
    id: digest(`retry ${id}`).slice(0, 8),
  };
}

/** Ships again if only that failed, and otherwise opens a new incident, whose id is returned. */
export async function retryIncident(
  context: UseCaseContext,
  reference: string,
): Promise<Started & { kind: RetryKind }> {
  const { services } = context;
  const file = await loadIncident(context, reference);
  const { id } = file.incident;
  const kind = retryKindOf(file);
  if (!kind) {
    const obstacle = file.finishedAt ? 'has shipped: comment on its pull request' : 'is running: wait, or cancel it';
    throw new UsageError(`Incident ${id} ${obstacle}.`);
  }
  if (kind === 'shipping') return { ...(await shipIncident(context, id)), kind };
  const next = await startIncident(context, await askAgain(services, file));
  await services.store.events.add(id, { actor: 'operator', text: `Tried again as incident ${next.id}.` });
  await services.store.incidents.dismiss(id);
  return { id: next.id, workflowId: next.workflowId, kind };
}
