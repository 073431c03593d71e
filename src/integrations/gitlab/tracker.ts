import type { IssueSchema } from '@gitbeaker/rest';
import { UsageError } from '../../domain/errors.ts';
import { type Actor, isClosed, type TicketComment, type TicketStatus } from '../../domain/ticket.ts';
import { defuseQuickActions } from '../../render/references.ts';
import { unlessMissing } from '../http/call-service.ts';
import type { Permission } from '../http/permission.ts';
import type { Attachment } from '../tracker/attachments.ts';
import { actor, type Issue, type IssueComment, type IssueDraft, type IssueService } from '../tracker/issue-service.ts';
import { kindLabels, priorityLabels } from '../tracker/labels.ts';
import { issueNumber } from '../tracker/ticket-ids.ts';
import { gitLabAttachments } from './attachments.ts';
import { GitLabClient } from './client.ts';
import { gitLabIssuePermissions } from './permissions.ts';

/** An issue does not say whether its author is a bot, but GitLab names its bots and service accounts by rule. */
const BOT_NAME = /^(?:project|group)_\d+_bot|^service_account_|[-_]bot$/i;

const actorOf = ({ username }: IssueSchema['author']): Actor => actor(username, BOT_NAME.test(username));

function labelList(labels: string[]): string {
  const bad = labels.find((label) => label.includes(','));
  if (bad) throw new UsageError(`GitLab would read "${bad}" as several labels: write it without a comma.`);
  return labels.join(',');
}

export class GitLabIssues extends GitLabClient implements IssueService {
  readonly textLimit = 60_000;
  readonly hidesComments = true;

  permissions(): Promise<Permission[]> {
    return gitLabIssuePermissions(this);
  }

  async find(reference: string): Promise<Issue | null> {
    const id = issueNumber(reference, this.path);
    const issue = id ? await unlessMissing(this.show(id)) : null;
    return issue && this.toIssue(issue);
  }

  async list({ label, closedToo }: { label?: string; closedToo: boolean }): Promise<Issue[]> {
    const filter = { ...(label && { labels: labelList([label]) }), ...(!closedToo && { state: 'opened' }) };
    const all = await this.api.Issues.all({ projectId: this.path, perPage: 100, ...filter });
    return all.map((issue) => this.toIssue(issue));
  }

  async create({ title, body, kind, priority, labels }: IssueDraft): Promise<Issue> {
    const all = labelList([...labels, ...kindLabels(kind), ...priorityLabels(priority)]);
    return this.toIssue(
      await this.api.Issues.create(this.path, title, { description: defuseQuickActions(body), labels: all }),
    );
  }

  async move(issue: Issue, status: TicketStatus): Promise<TicketStatus> {
    const closed = isClosed(status);
    if (closed !== isClosed(issue.state)) {
      await this.api.Issues.edit(this.path, Number(issue.id), { stateEvent: closed ? 'close' : 'reopen' });
    }
    return closed ? 'done' : 'open';
  }

  /** GitLab creates a label that it does not know. */
  async relabel({ id }: Issue, add: string[], remove: string[]): Promise<void> {
    await this.api.Issues.edit(this.path, Number(id), { addLabels: labelList(add), removeLabels: labelList(remove) });
  }

  async assign({ id }: Issue, account: string, assigned: boolean): Promise<void> {
    const [user] = await this.api.Users.all({ username: account });
    if (!user) throw new UsageError(`GitLab has no user ${account}: correct \`assignee\`.`);
    const others = ((await this.show(id)).assignees ?? [])
      .map((other) => other.id)
      .filter((other) => other !== user.id);
    // Ours goes last, because the free tier keeps only the first.
    await this.api.Issues.edit(this.path, Number(id), { assigneeIds: assigned ? [...others, user.id] : others });
  }

  async comments({ id }: Issue): Promise<IssueComment[]> {
    const self = await this.self();
    const notes = await this.api.IssueNotes.all(this.path, Number(id), { perPage: 100, sort: 'asc' });
    return notes
      .filter(({ system }) => !system)
      .map((note) => ({
        id: String(note.id),
        author: actorOf(note.author),
        account: note.author.username,
        at: note.created_at,
        body: note.body,
        restricted: Boolean(note.internal ?? note.confidential),
        fromOwnAccount: note.author.username === self,
      }));
  }

  async attachments({ body }: Issue, comments: TicketComment[]): Promise<Attachment[]> {
    return gitLabAttachments(this.settings, body, comments);
  }

  async comment({ id }: Issue, text: string, commentId?: string): Promise<void> {
    const body = defuseQuickActions(text);
    if (commentId) await this.api.IssueNotes.edit(this.path, Number(id), Number(commentId), { body });
    else await this.api.IssueNotes.create(this.path, Number(id), body);
  }

  private show(id: string): Promise<IssueSchema> {
    return this.api.Issues.show(Number(id), { projectId: this.path });
  }

  private toIssue(issue: IssueSchema): Issue {
    return {
      id: String(issue.iid),
      title: issue.title,
      body: (issue.description ?? '').replaceAll('\r\n', '\n'),
      url: issue.web_url,
      type: typeof issue.issue_type === 'string' ? issue.issue_type : null,
      priority: null,
      state: issue.state === 'closed' ? 'done' : 'open',
      labels: issue.labels.map((label) => (typeof label === 'string' ? label : label.name)),
      assignees: (issue.assignees ?? []).map((user) => ({ ...actorOf(user), handle: user.username })),
      creator: actorOf(issue.author),
      reporter: issue.author.username,
      createdAt: issue.created_at,
    };
  }
}
