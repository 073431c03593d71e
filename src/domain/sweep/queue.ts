import { canonicalLabel, isClosed, NEEDS_WARROOM, TICKET_PRIORITIES, type Ticket } from '../ticket.ts';

/** A ticket, and what warroom knows of it. */
export interface Candidate {
  project: string;
  ticket: Ticket;
  attempts: number;
  running: boolean;
  /** Its latest incident was about the very text that it has now. */
  unchanged: boolean;
}

/** By project: when it was last given a unit, in ISO 8601. */
export type Turns = ReadonlyMap<string, string>;

export function isLabelled({ labels }: Ticket): boolean {
  return labels.map(canonicalLabel).includes(NEEDS_WARROOM);
}

/** Why a labelled ticket is passed over, or null if it is in the queue. */
export function queueObstacle({
  ticket: { kind, status },
  running,
}: Pick<Candidate, 'ticket' | 'running'>): string | null {
  if (kind !== 'bug' && kind !== 'issue') return `It is a ${kind}.`;
  if (status === 'blocked' || status === 'solved' || isClosed(status)) return `It is ${status}.`;
  return running ? 'An incident is running for it.' : null;
}

/**
 * By priority, then fewest attempts, then oldest. Projects take turns, because their trackers' priorities do not
 * compare and a busy one would starve the rest; only an urgent ticket goes out of turn.
 */
export function inQueueOrder(candidates: Candidate[], turns: Turns): Candidate[] {
  const rank = ({ project, ticket, attempts }: Candidate): number[] => [
    ticket.priority === 'urgent' ? 0 : 1,
    Date.parse(turns.get(project) ?? '') || 0,
    TICKET_PRIORITIES.indexOf(ticket.priority),
    attempts,
    Date.parse(ticket.createdAt) || 0,
  ];
  const label = ({ project, ticket }: Candidate): string => `${project} ${ticket.id}`;
  return candidates.toSorted((one, other) => {
    const theirs = rank(other);
    const differences = rank(one).map((value, index) => value - (theirs[index] ?? 0));
    return differences.find(Boolean) ?? label(one).localeCompare(label(other), 'en', { numeric: true });
  });
}
