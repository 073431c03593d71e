import type { Priority } from '../../domain/review/finding.ts';
import type { FiledTicket, Review } from '../../domain/review/review.ts';
import { ticketWorthy } from '../../domain/review/verdict.ts';
import { DAILY_REVIEWER } from '../../domain/sweep-backlog.ts';
import type { TicketPriority } from '../../domain/ticket.ts';
import { renderFindingTicket } from '../../render/review/finding.ts';
import type { Services } from '../../services/services.ts';
import type { Store } from '../../store/store.ts';
import { loadConcluded } from '../load-review.ts';

const URGENCY: Record<Priority, TicketPriority> = { P0: 'urgent', P1: 'high', P2: 'medium', P3: 'low' };

async function filedBefore({ reviews, records }: Store, { id, project, scope }: Review): Promise<FiledTicket[]> {
  const filed: FiledTicket[] = [];
  for (const other of await reviews.list({ project: project.name, series: scope.series })) {
    if (other.id !== id) filed.push(...((await records.get(other.id, 'review-tickets'))?.filed ?? []));
  }
  return filed;
}

export async function recordUnfiled({ store }: Services, id: string, cause: string): Promise<void> {
  const { filed = [] } = (await store.records.get(id, 'review-tickets')) ?? {};
  await store.records.put(id, 'review-tickets', { filed, problem: `Not every ticket was filed. ${cause}` });
}

/** Files the daily review's tickets. If no validator has judged the findings, they wait for the next run. */
export async function fileReviewTickets(services: Services, id: string): Promise<void> {
  const { store, projects } = services;
  const { review, outcome } = await loadConcluded(store, id);
  if (outcome.participants.some(({ kind, status }) => kind === 'validator' && status === 'failed')) return;
  const known = (await filedBefore(store, review)).map(({ finding }) => finding);
  const filed: FiledTicket[] = [];
  for (const finding of ticketWorthy(outcome.findings, known)) {
    const tracker = await projects.tracker(review.project);
    const {
      id: ticketId,
      title,
      url,
    } = await tracker.ensureTicket({
      // A check that fails again months later is another fault.
      key: ['review', finding.identity, ...(finding.path ? [] : [review.scope.base])].join('-'),
      ...renderFindingTicket(review, finding),
      kind: finding.concern === 'missing-test' ? 'task' : 'bug',
      priority: URGENCY[finding.priority],
      labels: ['code-review'],
      creator: { name: DAILY_REVIEWER, kind: 'agent' },
    });
    filed.push({ id: ticketId, finding: finding.identity, title, url });
    await store.records.put(id, 'review-tickets', { filed, problem: null });
    await store.events.add(id, { actor: 'tickets', text: `Filed ${ticketId}: ${title}` });
  }
}
