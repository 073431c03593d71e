import { UsageError } from '../../domain/errors.ts';
import { isClosed, type TicketComment, type TicketStatus } from '../../domain/ticket.ts';
import type { Permission } from '../http/permission.ts';
import type { Attachment } from '../tracker/attachments.ts';
import { actor, type Issue, type IssueComment, type IssueDraft, type IssueService } from '../tracker/issue-service.ts';
import { kindLabels, priorityLabels, sameName } from '../tracker/labels.ts';
import { issueNumber } from '../tracker/ticket-ids.ts';
import { GitHubAttachments } from './attachments.ts';
import { type DataOf, GitHubClient, type Rest } from './client.ts';
import { gitHubIssuePermissions } from './permissions.ts';
import type { GitHubSettings } from './settings.ts';

type GitHubIssue = DataOf<Rest['issues']['get']>;

function stateOf({ state, state_reason }: GitHubIssue): TicketStatus {
  if (state === 'open') return 'open';
  return state_reason === 'not_planned' || state_reason === 'duplicate' ? 'cancelled' : 'done';
}

export class GitHubIssues implements IssueService {
  readonly textLimit = 60_000;
  readonly hidesComments = true;
  private readonly client: GitHubClient;

  constructor(private readonly settings: GitHubSettings) {
    this.client = new GitHubClient(settings);
  }

  permissions(): Promise<Permission[]> {
    return gitHubIssuePermissions(this.client);
  }

  async find(reference: string): Promise<Issue | null> {
    const id = issueNumber(reference, `${this.client.repository.owner}/${this.client.repository.repo}`);
    const answer = id ? await this.client.find(({ rest }) => rest.issues.get(this.at({ id }))) : null;
    return answer && !answer.data.pull_request ? this.toIssue(answer.data) : null;
  }

  async list({ label, closedToo }: { label?: string; closedToo: boolean }): Promise<Issue[]> {
    const query = {
      ...this.client.repository,
      labels: label,
      state: closedToo ? 'all' : 'open',
      per_page: 100,
    } as const;
    const all = await this.client.use((octokit) => octokit.paginate(octokit.rest.issues.listForRepo, query));
    return all.filter((issue) => !issue.pull_request).map((issue) => this.toIssue(issue));
  }

  async create({ title, body, kind, priority, labels }: IssueDraft): Promise<Issue> {
    const issue = {
      ...this.client.repository,
      title,
      body,
      labels: [...labels, ...kindLabels(kind), ...priorityLabels(priority)],
    };
    return this.toIssue((await this.client.use(({ rest }) => rest.issues.create(issue))).data);
  }

  async move(issue: Issue, status: TicketStatus): Promise<TicketStatus> {
    const target = isClosed(status) ? status : 'open';
    if (issue.state === target) return target;
    const change =
      target === 'open'
        ? ({ state: 'open' } as const)
        : ({ state: 'closed', state_reason: target === 'done' ? 'completed' : 'not_planned' } as const);
    await this.client.use(({ rest }) => rest.issues.update({ ...this.at(issue), ...change }));
    return target;
  }

  /** GitHub creates a label that it does not know. */
  async relabel(issue: Issue, add: string[], remove: string[]): Promise<void> {
    if (add.length > 0) await this.client.use(({ rest }) => rest.issues.addLabels({ ...this.at(issue), labels: add }));
    for (const name of remove)
      await this.client.find(({ rest }) => rest.issues.removeLabel({ ...this.at(issue), name }));
  }

  async assign(issue: Issue, account: string, assigned: boolean): Promise<void> {
    const request = { ...this.at(issue), assignees: [account] };
    const { data } = await this.client.use<{ data: GitHubIssue }>(({ rest }) =>
      assigned ? rest.issues.addAssignees(request) : rest.issues.removeAssignees(request),
    );
    // GitHub answers 201 even where it ignores the account.
    if (assigned && !data.assignees?.some(({ login }) => sameName(login, account))) {
      throw new UsageError(`GitHub would not assign ${account}: give that account access, or correct \`assignee\`.`);
    }
  }

  async comments(issue: Issue): Promise<IssueComment[]> {
    const self = await this.client.self();
    const query = { ...this.at(issue), per_page: 100 };
    const all = await this.client.use(({ paginate, rest }) => paginate(rest.issues.listComments, query));
    return all.map(({ id, user, created_at, body = '' }) => ({
      id: String(id),
      author: actor(user?.login ?? 'ghost', user?.type === 'Bot'),
      account: user?.login ?? '',
      at: created_at,
      body,
      fromOwnAccount: user?.login === self,
    }));
  }

  async attachments({ id, body }: Issue, comments: TicketComment[]): Promise<Attachment[]> {
    return new GitHubAttachments(this.client, this.settings.origin, Number(id)).list(body, comments);
  }

  async comment({ id }: Issue, body: string, commentId?: string): Promise<void> {
    await this.client.writeComment(Number(id), body, commentId ? Number(commentId) : undefined);
  }

  mayWrite(login: string): Promise<boolean> {
    return this.client.mayWrite(login);
  }

  private at({ id }: { id: string }): { owner: string; repo: string; issue_number: number } {
    return { ...this.client.repository, issue_number: Number(id) };
  }

  private toIssue(issue: GitHubIssue): Issue {
    return {
      id: String(issue.number),
      title: issue.title,
      body: (issue.body ?? '').replaceAll('\r\n', '\n'),
      url: issue.html_url,
      type: issue.type?.name ?? null,
      priority: null,
      state: stateOf(issue),
      labels: issue.labels.map((label) => (typeof label === 'string' ? label : (label.name ?? ''))),
      assignees: (issue.assignees ?? []).map(({ login, type }) => ({ ...actor(login, type === 'Bot'), handle: login })),
      creator: actor(issue.user?.login ?? 'ghost', issue.user?.type === 'Bot'),
      reporter: issue.user?.login,
      createdAt: issue.created_at,
    };
  }
}
