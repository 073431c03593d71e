import type { Actor, Ticket, TicketComment, TicketPriority, TicketStatus } from '../../domain/ticket.ts';
import type { Permission } from '../http/permission.ts';
import type { Attachment } from './attachments.ts';

/** An issue as its service has it, before its labels are read for what they mean. */
export interface Issue extends Omit<Ticket, 'kind' | 'priority' | 'status' | 'assignees'> {
  /** `handle` is what a project's `assignee` would call each. */
  assignees: (Actor & { handle: string })[];
  /** The creator's account, as a comment has it. */
  reporter: string | undefined;
  /** What the service's own fields say. */
  type: string | null;
  priority: TicketPriority | null;
  state: TicketStatus;
}

export interface IssueComment extends Omit<TicketComment, 'own' | 'byReporter'> {
  /** It came from the account that warroom uses. Anyone else may have copied a marker. */
  fromOwnAccount: boolean;
}

export type IssueDraft = Pick<Ticket, 'title' | 'body' | 'kind' | 'priority' | 'labels'>;

/** The plain calls of one outside service. `OutsideTracker` gives them meaning, and makes them safe to repeat. */
export interface IssueService {
  /** The most characters that a body or a comment may have. */
  readonly textLimit: number;
  /** Whether the service hides HTML comments. */
  readonly hidesComments: boolean;
  /** Whether the token has each permission that tickets take, without a write. `assigns`: the project has an `assignee`. */
  permissions(assigns: boolean): Promise<Permission[]>;
  /** Takes the id in any usual spelling. */
  find(id: string): Promise<Issue | null>;
  list(filter: { label?: string; closedToo: boolean }): Promise<Issue[]>;
  /** Where `list` lags: the newest issues, which it may not show yet. */
  unlisted?(): Promise<Issue[]>;
  create(draft: IssueDraft): Promise<Issue>;
  /** Moves the issue to the nearest state that the service has, and returns that. */
  move(issue: Issue, status: TicketStatus): Promise<TicketStatus>;
  /** Adds in one request, so that a webhook never sees half of a claim. */
  relabel(issue: Issue, add: string[], remove: string[]): Promise<void>;
  /** Puts the project's `assignee` on or takes it off, and displaces nobody. */
  assign(issue: Issue, account: string, assigned: boolean): Promise<void>;
  /** All of them, in any order. */
  comments(issue: Issue): Promise<IssueComment[]>;
  attachments(issue: Issue, comments: TicketComment[]): Promise<Attachment[]>;
  /** Adds a comment, or rewrites the one with `commentId`. */
  comment(issue: Issue, text: string, commentId?: string): Promise<void>;
  /** See `Tracker`. */
  mayWrite(account: string): Promise<boolean>;
}

export function actor(name: string, bot: boolean): Actor {
  return { name, kind: bot ? 'agent' : 'person' };
}
