import { bySeverity, type Priority, type TrackedFinding } from '../../domain/review/finding.ts';
import type { FiledTicket, Review } from '../../domain/review/review.ts';
import { counted, ticketWorthy } from '../../domain/review/verdict.ts';
import { DAILY_REVIEWER } from '../../domain/sweep/backlog.ts';
import type { TicketPriority } from '../../domain/ticket.ts';
import { renderFindingTicket } from '../../render/review/finding.ts';
import { loadCode, repositoryOf, sourceOf } from '../code.ts';
import type { ReviewServices, ReviewStores } from '../context.ts';
import { followEarlier } from '../findings/identity.ts';
import { mayReport } from '../gate.ts';
import { loadConcluded } from '../load-review.ts';
import { commitsAtFault } from './commit-at-fault.ts';

const URGENCY: Record<Priority, TicketPriority> = { P0: 'urgent', P1: 'high', P2: 'medium', P3: 'low' };

interface TicketHistory {
  /** The identities of findings that have a ticket. */
  known: (string | undefined)[];
  /** Findings whose ticket the tracker refused. No later run reads their commits again. */
  owed: Found[];
}

/** A finding as the review with id `by` saw it. */
interface Found {
  by: string;
  finding: TrackedFinding;
}

async function ticketHistory(
  { reviews, records }: ReviewStores,
  { id, project, scope }: Review,
): Promise<TicketHistory> {
  const { known, owed }: TicketHistory = { known: [], owed: [] };
  for (const other of await reviews.list({ project: project.name, series: scope.series })) {
    const { filed = [], problem } = (other.id !== id && (await records.get(other.id, 'review-tickets'))) || {};
    const outcome = problem ? await records.get(other.id, 'review-outcome') : undefined;
    known.push(...filed.map(({ finding }) => finding));
    owed.push(...ticketWorthy(outcome?.findings ?? [], []).map((finding) => ({ by: other.id, finding })));
  }
  return { known, owed };
}

/** Today's findings and those still owed a ticket, each once and most severe first. */
async function dueTickets(
  services: ReviewServices,
  review: Review,
  today: TrackedFinding[],
  { known, owed }: TicketHistory,
): Promise<TrackedFinding[]> {
  const followed = await followEarlier(
    sourceOf(await loadCode(services, review), services),
    owed.map(({ finding }) => finding),
  );
  const all = [...counted(today), ...followed.filter(({ standing }) => standing).map(({ finding }) => finding)];
  const distinct = all.filter((one, at) => all.findIndex(({ identity }) => identity === one.identity) === at);
  return ticketWorthy(distinct.sort(bySeverity), known);
}

export async function recordUnfiled({ store }: ReviewServices, id: string, cause: string): Promise<void> {
  const { filed = [] } = (await store.records.get(id, 'review-tickets')) ?? {};
  const problem = `Not every ticket was filed, and the next run tries again. ${cause}`;
  await store.records.put(id, 'review-tickets', { filed, problem });
}

/** Files the daily review's tickets. If no validator has judged the findings, they wait for the next run. */
export async function fileReviewTickets(services: ReviewServices, id: string): Promise<void> {
  const { store, projects } = services;
  const { review, outcome } = await loadConcluded(store, id);
  if (outcome.participants.some(({ kind, status }) => kind === 'validator' && status === 'failed')) return;
  if (!(await mayReport(store, id))) return;
  const filed: FiledTicket[] = [];
  const history = await ticketHistory(store, review);
  for (const finding of await dueTickets(services, review, outcome.findings, history)) {
    // A ticket that is owed is about the commits of the review that first found it.
    const first = history.owed.findLast((one) => one.finding.identity === finding.identity);
    const origin = first ? await store.reviews.get(first.by) : review;
    const mirror = await projects.mirrorAt(repositoryOf(review));
    const atFault = await commitsAtFault(mirror, origin.scope, first?.finding ?? finding);
    const tracker = await projects.tracker(review.project);
    const ticket = await tracker.ensureTicket({
      // A check that fails again months later is another fault.
      key: ['review', finding.identity, ...(finding.path ? [] : [review.scope.base])].join('-'),
      ...renderFindingTicket(review, finding, atFault),
      kind: finding.concern === 'missing-test' ? 'task' : 'bug',
      priority: URGENCY[finding.priority],
      labels: ['code-review'],
      creator: { name: DAILY_REVIEWER, kind: 'agent' },
    });
    filed.push({ id: ticket.id, finding: finding.identity, title: ticket.title, url: ticket.url });
    await store.records.put(id, 'review-tickets', { filed, problem: null });
    await store.events.add(id, { actor: 'tickets', text: `Filed ${ticket.id}: ${ticket.title}` });
  }
}
