export const NEEDS_WARROOM = 'needs-warroom';
export const BRIDGED = 'warroom-bridged';

/** People type the label that asks for a run in any case. Other labels keep theirs. */
export function canonicalLabel(label: string): string {
  return label.toLowerCase() === NEEDS_WARROOM ? NEEDS_WARROOM : label;
}

/** `issue` is a ticket that nobody has sorted into one of the others. */
export type TicketKind = 'bug' | 'issue' | 'task' | 'feature';
export type TicketPriority = 'urgent' | 'high' | 'medium' | 'low' | 'none';
/** `solved`: a pull request is open. `done`: it was merged, or a person closed the ticket. */
export type TicketStatus = 'open' | 'in_progress' | 'in_review' | 'blocked' | 'solved' | 'done' | 'cancelled';

export interface Actor {
  name: string;
  kind: 'person' | 'agent';
}

export interface Ticket {
  /** As people write it in its tracker, and unique within a project: `WR-12`, `ENG-7`, or `41` for `#41`. */
  id: string;
  title: string;
  /** Markdown. */
  body: string;
  url: string | null;
  kind: TicketKind;
  priority: TicketPriority;
  status: TicketStatus;
  labels: string[];
  assignees: Actor[];
  creator: Actor;
  /** ISO 8601. */
  createdAt: string;
}

/** One run on a ticket. warroom's store keeps these, whichever tracker holds the ticket. */
export interface Attempt {
  incidentId: string;
  at: string;
  outcome: TicketStatus;
  note: string;
}

export const TICKET_KINDS: readonly TicketKind[] = ['bug', 'issue', 'task', 'feature'];
/** Most urgent first. */
export const TICKET_PRIORITIES: readonly TicketPriority[] = ['urgent', 'high', 'medium', 'low', 'none'];

/** How every tracker shows warroom among a ticket's assignees, whichever account it has there. */
export const WARROOM: Actor = { name: 'warroom', kind: 'agent' };

export const BUILTIN_KEY = 'WR';

export function isClosed(status: TicketStatus): boolean {
  return status === 'done' || status === 'cancelled';
}

/** 12 for `WR-12`; null for any id that is not a built-in ticket's. */
export function builtinNumber(id: string): number | null {
  const digits = new RegExp(`^${BUILTIN_KEY}-(\\d{1,9})$`, 'i').exec(id.trim())?.[1];
  return digits ? Number(digits) : null;
}

export interface NewTicket extends Pick<Ticket, 'title' | 'body' | 'kind' | 'priority' | 'labels' | 'creator'> {
  /** Tickets with the same key are the same ticket. */
  key: string;
}

export interface TicketChange {
  status?: TicketStatus;
  addLabels?: string[];
  removeLabels?: string[];
  /** Assigns warroom, or takes it off. Other assignees stay. */
  assigned?: boolean;
}

export interface TicketNote {
  /** ISO 8601. */
  at: string;
  /** Markdown. */
  text: string;
}
