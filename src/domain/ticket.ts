import { z } from 'zod';

export const NEEDS_WARROOM = 'needs-warroom';
export const BRIDGED = 'warroom-bridged';

/** People type the label that asks for a run in any case. Other labels keep theirs. */
export function canonicalLabel(label: string): string {
  return label.toLowerCase() === NEEDS_WARROOM ? NEEDS_WARROOM : label;
}

/** `issue` is a ticket that nobody has sorted into one of the others. */
export const TICKET_KINDS = ['bug', 'issue', 'task', 'feature'] as const;
export type TicketKind = (typeof TICKET_KINDS)[number];
/** Most urgent first. */
export const TICKET_PRIORITIES = ['urgent', 'high', 'medium', 'low', 'none'] as const;
export type TicketPriority = (typeof TICKET_PRIORITIES)[number];
/** `solved`: the fix is in a pull request, or on a local branch. `done`: it was merged, or a person closed the ticket. */
export const TICKET_STATUSES = ['open', 'in_progress', 'in_review', 'blocked', 'solved', 'done', 'cancelled'] as const;
export type TicketStatus = (typeof TICKET_STATUSES)[number];

const actorSchema = z.object({ name: z.string(), kind: z.enum(['person', 'agent']) });
export type Actor = z.infer<typeof actorSchema>;

/** The API answers with this, so a key is never renamed or removed. */
export const ticketSchema = z.object({
  /** As people write it in its tracker, and unique within a project: `WR-12`, `ENG-7`, or `41` for `#41`. */
  id: z.string(),
  title: z.string(),
  /** Markdown. */
  body: z.string(),
  url: z.string().nullable(),
  kind: z.enum(TICKET_KINDS),
  priority: z.enum(TICKET_PRIORITIES),
  status: z.enum(TICKET_STATUSES),
  labels: z.array(z.string()),
  assignees: z.array(actorSchema),
  creator: actorSchema,
  /** ISO 8601. */
  createdAt: z.string(),
});
export type Ticket = z.infer<typeof ticketSchema>;

/** One run on a ticket. warroom's store keeps these, whichever tracker holds the ticket. */
export interface Attempt {
  incidentId: string;
  at: string;
  outcome: TicketStatus;
  note: string;
}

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
  /** The person who wrote it. Absent from warroom's own. */
  author?: string;
  /** The names of the attached files. */
  files?: string[];
}

/** One entry of a ticket's conversation. What a service notes by itself, such as a new label, is none. */
export interface TicketComment {
  /** Unique within the ticket. */
  id: string;
  author: Actor;
  /** The author's account as the service's API takes it: a login, or on Jira and Linear an id. Empty if it is gone. */
  account: string;
  /** When it was first written, in ISO 8601. */
  at: string;
  /** Markdown. */
  body: string;
  /** warroom wrote it. A person who lends warroom their token still writes comments that are not warroom's. */
  own: boolean;
  /** It is from whoever filed the ticket. On the built-in tracker, which only operators can reach, any person's is. */
  byReporter?: boolean;
  /** Fewer people may read it than may read the ticket. */
  restricted?: boolean;
}
