export const NEEDS_WARROOM = 'needs-warroom';
export const BRIDGED = 'warroom-bridged';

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
