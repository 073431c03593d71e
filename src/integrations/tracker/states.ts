import { UsageError } from '../../domain/errors.ts';
import { isClosed, type TicketStatus } from '../../domain/ticket.ts';
import { statusIn } from './labels.ts';

/** A column of a Linear or Jira workflow. Teams name these as they like; only the category is fixed. */
export interface State {
  name: string;
  category: 'waiting' | 'started' | 'finished' | 'cancelled';
}

const GIVEN_UP = /cancel|won.?t|reject|declin|duplicate|invalid|abandon/i;

/** The states that will do for a status, best first. A label makes up the difference. */
const NEAREST: Record<TicketStatus, TicketStatus[]> = {
  open: ['open'],
  in_progress: ['in_progress'],
  in_review: ['in_review', 'in_progress'],
  solved: ['in_review', 'in_progress'],
  blocked: ['blocked', 'open'],
  done: ['done'],
  cancelled: ['cancelled', 'done'],
};

export function readState({ name, category }: State): TicketStatus {
  if (category === 'cancelled') return 'cancelled';
  if (category === 'finished') return GIVEN_UP.test(name) ? 'cancelled' : 'done';
  if (statusIn([name]) === 'blocked') return 'blocked';
  if (category === 'waiting') return 'open';
  return /review/i.test(name) ? 'in_review' : 'in_progress';
}

/** Which of `reachable`, listed by preference, to move the issue to; null if it should stay where it is. */
export function nextState<T extends State>(
  issue: { id: string; state: TicketStatus },
  status: TicketStatus,
  reachable: T[],
): T | null {
  for (const wanted of NEAREST[status]) {
    if (issue.state === wanted) return null;
    const fitting = reachable.filter((state) => readState(state) === wanted);
    const best = fitting.find(({ name }) => statusIn([name]) === wanted) ?? fitting[0];
    if (best) return best;
  }
  // No label can outweigh a closed or a blocked state, so the issue has to leave it.
  const stuck = isClosed(issue.state) || issue.state === 'blocked';
  const waiting = stuck && !isClosed(status) && reachable.find((state) => readState(state) === 'open');
  if (waiting) return waiting;
  if (isClosed(status) === isClosed(issue.state)) return null;
  throw new UsageError(
    `The workflow has no step that makes ${issue.id} ${status.replace('_', ' ')}: move it by hand, or add such a transition.`,
  );
}
