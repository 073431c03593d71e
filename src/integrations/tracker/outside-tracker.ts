import { kebab } from '../../domain/naming.ts';
import { excerpt, truncate } from '../../domain/text.ts';
import {
  canonicalLabel,
  isClosed,
  type NewTicket,
  type Ticket,
  type TicketChange,
  type TicketComment,
  WARROOM,
} from '../../domain/ticket.ts';
import { shorten } from '../../render/markdown.ts';
import { oneLine } from '../../render/terminal.ts';
import { digest } from '../../text/digest.ts';
import { markerComment } from '../forge/comments.ts';
import type { Permission } from '../http/permission.ts';
import type { Attachment } from './attachments.ts';
import type { Issue, IssueService } from './issue-service.ts';
import { kindIn, priorityIn, sameName, statusLabels, statusOf } from './labels.ts';
import { requireTicket, type Tracker } from './tracker.ts';

/** On every issue that warroom opens. Strangers can copy a signature, but cannot add a label. */
const FILED = 'warroom-filed';
/** Ends such an issue's body, and says whose words it holds: a person's, or an agent's, which it names. */
const SIGNATURE = /(?:<!-- |`)warroom:(agent|person)-[0-9a-f]{16}(?:\.([a-z0-9-]+))?(?: -->|`)\s*$/;
/** Ends every comment that warroom writes, whatever it is for. */
const COMMENT_MARKER = /(?:<!-- warroom:\S+ -->|`warroom:[^\s`]+`)$/;
const TITLE_LIMIT = 255;
const REMEMBERED_KEYS = 1000;

/** The service knows only the account that warroom filed an issue with. */
function authorship({ body, creator, labels }: Issue): Pick<Ticket, 'body' | 'creator'> {
  const signed = includes(labels, FILED) && SIGNATURE.exec(body);
  if (!signed) return { body, creator };
  const [, kind, name = WARROOM.name] = signed;
  return {
    body: body.slice(0, signed.index).trimEnd(),
    creator: kind === 'agent' ? { name, kind } : { ...creator, kind: 'person' },
  };
}

function toTicket(issue: Issue, account: string | undefined): Ticket {
  const { type, state, priority, reporter: _, ...fields } = issue;
  // Jira calls every issue medium until somebody says otherwise.
  const chosen = priority === 'medium' ? null : priority;
  return {
    ...fields,
    ...authorship(issue),
    assignees: issue.assignees.map(({ handle, ...user }) => (account && sameName(handle, account) ? WARROOM : user)),
    // A service keeps the spelling of whoever made the label.
    labels: issue.labels.map(canonicalLabel),
    kind: kindIn(issue.labels) ?? kindIn([type ?? '']) ?? 'issue',
    priority: chosen ?? priorityIn(issue.labels) ?? priority ?? 'none',
    status: statusOf(state, issue.labels),
    createdAt: new Date(issue.createdAt).toISOString(),
  };
}

/** A tracker on a service. */
export class OutsideTracker implements Tracker {
  /** Ids of issues just opened, by key: a list may not show them yet. */
  private readonly opened = new Map<string, Promise<string>>();

  constructor(
    private readonly service: IssueService,
    private readonly account: string | undefined,
  ) {}

  permissions(): Promise<Permission[]> {
    return this.service.permissions(this.account !== undefined);
  }

  async find(id: string): Promise<Ticket | null> {
    const issue = await this.service.find(id);
    return issue && toTicket(issue, this.account);
  }

  async listOpen({ label }: { label?: string } = {}): Promise<Ticket[]> {
    const issues = await this.service.list({ label, closedToo: false });
    // An issue that is opened between two pages pushes another onto both.
    const once = new Map(issues.map((issue) => [issue.id, toTicket(issue, this.account)]));
    return [...once.values()].filter(({ status }) => !isClosed(status));
  }

  async ensureTicket(ticket: NewTicket): Promise<Ticket> {
    const id = this.opened.get(ticket.key) ?? this.open(ticket);
    this.opened.set(ticket.key, id);
    const [oldest = ''] = this.opened.keys();
    if (this.opened.size > REMEMBERED_KEYS) this.opened.delete(oldest);
    try {
      return await requireTicket(this, await id);
    } catch (error) {
      this.opened.delete(ticket.key);
      throw error;
    }
  }

  async update(id: string, { status, assigned, addLabels = [], removeLabels = [] }: TicketChange): Promise<void> {
    const issue = await requireTicket(this.service, id);
    const forStatus = status && statusLabels(status, await this.service.move(issue, status), issue.labels);
    const wanted = [...addLabels, ...(forStatus?.add ?? [])];
    const unwanted = [...removeLabels, ...(forStatus?.remove ?? [])];
    const add = wanted.filter((label) => !includes(issue.labels, label));
    const remove = issue.labels.filter((label) => includes(unwanted, label) && !includes(wanted, label));
    if (add.length + remove.length > 0) await this.service.relabel(issue, distinct(add), remove);
    if (this.account && assigned === !toTicket(issue, this.account).assignees.includes(WARROOM)) {
      await this.service.assign(issue, this.account, assigned);
    }
  }

  async comments(id: string): Promise<TicketComment[]> {
    const issue = await requireTicket(this.service, id);
    const all = await this.service.comments(issue);
    return all
      .map(({ fromOwnAccount, ...comment }) => ({
        ...comment,
        at: new Date(comment.at).toISOString(),
        body: comment.body.replaceAll('\r\n', '\n'),
        own: fromOwnAccount && COMMENT_MARKER.test(comment.body.trimEnd()),
        byReporter: comment.account !== '' && comment.account === issue.reporter,
      }))
      .sort((a, b) => a.at.localeCompare(b.at));
  }

  async attachments(id: string, comments: TicketComment[]): Promise<Attachment[]> {
    return this.service.attachments(await requireTicket(this.service, id), comments);
  }

  ensureNote(id: string, note: { key: string; text: string }): Promise<void> {
    return this.writeNote(id, note, false);
  }

  putNote(id: string, note: { key: string; text: string }): Promise<void> {
    return this.writeNote(id, note, true);
  }

  mayWrite(account: string): Promise<boolean> {
    return this.service.mayWrite(account);
  }

  private async writeNote(id: string, { key, text }: { key: string; text: string }, rewrite: boolean): Promise<void> {
    const issue = await requireTicket(this.service, id);
    const marker = `note-${digest(key)}`;
    const comments = await this.service.comments(issue);
    const existing = comments.find(({ fromOwnAccount, body }) => fromOwnAccount && isSigned(body, marker));
    const signed = this.sign(shorten(text.trimEnd(), this.service.textLimit), marker);
    if (!existing || (rewrite && existing.body !== signed)) await this.service.comment(issue, signed, existing?.id);
  }

  private async open({ key, creator, title, body, kind, priority, labels }: NewTicket): Promise<string> {
    const marker = `${creator.kind}-${digest(key)}`;
    // In this order, an issue that reaches the list in between is seen in one of the two.
    const unlisted = (await this.service.unlisted?.()) ?? [];
    const filed = await this.service.list({ label: FILED, closedToo: true });
    const existing = [...filed, ...unlisted].find(
      (issue) => includes(issue.labels, FILED) && isSigned(issue.body, marker),
    );
    if (existing) return existing.id;
    const signature = [marker, creator.kind === 'agent' && kebab(creator.name)].filter(Boolean).join('.');
    // A person's own ticket is theirs to word, and keeps its markup.
    const text = (creator.kind === 'agent' ? shorten : excerpt)(body.trimEnd(), this.service.textLimit);
    const draft = { title: truncate(oneLine(title), TITLE_LIMIT), body: this.sign(text, signature), kind, priority };
    return (await this.service.create({ ...draft, labels: distinct([...labels, FILED]) })).id;
  }

  private sign(text: string, marker: string): string {
    return `${text}\n\n${this.service.hidesComments ? markerComment(marker) : `\`warroom:${marker}\``}`;
  }
}

/** Only the last signature counts, since the text above it may quote another. */
function isSigned(text: string, marker: string): boolean {
  return text.match(/(?<=warroom:)(?:agent|person|note)-[0-9a-f]{16}/g)?.at(-1) === marker;
}

function includes(labels: string[], wanted: string): boolean {
  return labels.some((label) => sameName(label, wanted));
}

function distinct(labels: string[]): string[] {
  return labels.filter((label, index) => !includes(labels.slice(0, index), label));
}
