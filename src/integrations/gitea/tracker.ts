import { UsageError } from '../../domain/errors.ts';
import {
  type Actor,
  canonicalLabel,
  isClosed,
  NEEDS_WARROOM,
  type TicketComment,
  type TicketStatus,
} from '../../domain/ticket.ts';
import { unlessMissing } from '../http/call-service.ts';
import type { Permission } from '../http/permission.ts';
import { type Attachment, download } from '../tracker/attachments.ts';
import { actor, type Issue, type IssueComment, type IssueDraft, type IssueService } from '../tracker/issue-service.ts';
import { kindLabels, priorityLabels, sameName } from '../tracker/labels.ts';
import { issueNumber } from '../tracker/ticket-ids.ts';
import { mayWrite } from './access.ts';
import { type Asset, GiteaClient, type GiteaSettings, type User } from './client.ts';
import { giteaIssuePermissions } from './permissions.ts';

interface Label {
  id: number;
  name: string;
}

interface GiteaIssue {
  number: number;
  title: string;
  body: string | null;
  html_url: string;
  state: 'open' | 'closed';
  labels: Label[] | null;
  assignees: User[] | null;
  user: User;
  created_at: string;
  assets?: Asset[] | null;
  pull_request?: object | null;
}

const LABEL_COLOUR = '#cccccc';
/** An issue does not say whether its author is a bot, so only the name can tell. */
const BOT_NAME = /^(?:gitea|forgejo)-actions$|[-_]bot$/i;

const actorOf = ({ login }: User): Actor => actor(login, BOT_NAME.test(login));

function toIssue(issue: GiteaIssue): Issue {
  return {
    id: String(issue.number),
    title: issue.title,
    body: (issue.body ?? '').replaceAll('\r\n', '\n'),
    url: issue.html_url,
    type: null,
    priority: null,
    state: issue.state === 'closed' ? 'done' : 'open',
    labels: (issue.labels ?? []).map(({ name }) => name),
    assignees: (issue.assignees ?? []).map((user) => ({ ...actorOf(user), handle: user.login })),
    creator: actorOf(issue.user),
    reporter: issue.user.login,
    createdAt: issue.created_at,
  };
}

export class GiteaIssues implements IssueService {
  readonly textLimit = 60_000;
  readonly hidesComments = true;
  private readonly client: GiteaClient;
  private readonly issues: string;

  constructor(settings: GiteaSettings) {
    this.client = new GiteaClient(settings);
    this.issues = `${this.client.repo}/issues`;
  }

  permissions(): Promise<Permission[]> {
    return giteaIssuePermissions(this.client);
  }

  async find(reference: string): Promise<Issue | null> {
    const id = issueNumber(reference, this.client.settings.path);
    const issue = id ? await unlessMissing(this.show(id)) : null;
    return issue && !issue.pull_request ? toIssue(issue) : null;
  }

  async list({ label, closedToo }: { label?: string; closedToo: boolean }): Promise<Issue[]> {
    const query = { type: 'issues', state: closedToo ? 'all' : 'open' };
    if (!label) return (await this.client.list<GiteaIssue>(this.issues, query)).map(toIssue);
    // Gitea drops a filter whose label it does not know, in that very spelling, and lists everything.
    const matching = (await this.knownLabels()).filter(({ name }) => sameName(name, label));
    if (matching.length === 0) return [];
    // Nor does it keep two labels from having one name, and then it lists only the issues that have both.
    const filter = matching.length === 1 && { labels: matching[0]?.name ?? label };
    const issues = await this.client.list<GiteaIssue>(this.issues, { ...query, ...filter });
    return issues.map(toIssue).filter(({ labels }) => labels.some((name) => sameName(name, label)));
  }

  async create({ title, body, kind, priority, labels }: IssueDraft): Promise<Issue> {
    const ids = await this.ensureLabels([...labels, ...kindLabels(kind), ...priorityLabels(priority)]);
    const issue = await this.client.send<GiteaIssue>('POST', this.issues, { title, body, labels: ids });
    // Without its labels the issue would never be found again, and each retry would open another.
    if (ids.length === 0 || issue.labels?.length) return toIssue(issue);
    throw new UsageError(`Gitea opened ${issue.html_url} without its labels: ${this.client.service.access}.`);
  }

  async move(issue: Issue, status: TicketStatus): Promise<TicketStatus> {
    const closed = isClosed(status);
    if (closed !== isClosed(issue.state)) {
      await this.client.send('PATCH', `${this.issues}/${issue.id}`, { state: closed ? 'closed' : 'open' });
    }
    return closed ? 'done' : 'open';
  }

  async relabel({ id }: Issue, add: string[], remove: string[]): Promise<void> {
    const labels = `${this.issues}/${id}/labels`;
    const present = await (add.length > 0
      ? this.client.send<Label[]>('POST', labels, { labels: await this.ensureLabels(add) })
      : this.client.get<Label[]>(labels));
    // The request for a run goes first: a webhook shows all the labels that are left, and not which one changed.
    const isRequest = ({ name }: Label): number => Number(canonicalLabel(name) === NEEDS_WARROOM);
    const unwanted = present.filter(({ name }) => remove.includes(name)).sort((a, b) => isRequest(b) - isRequest(a));
    for (const label of unwanted) await this.client.send('DELETE', `${labels}/${label.id}`);
  }

  async assign({ id }: Issue, account: string, assigned: boolean): Promise<void> {
    // Gitea answers an unknown name with a 500, which would be tried again for ever.
    const assignable = assigned ? await this.client.get<User[]>(`${this.client.repo}/assignees`) : null;
    if (assignable && !assignable.some(({ login }) => sameName(login, account))) {
      throw new UsageError(`Gitea cannot assign ${account}: give that account access, or correct \`assignee\`.`);
    }
    const current = ((await this.show(id)).assignees ?? []).map(({ login }) => login);
    const others = current.filter((login) => !sameName(login, account));
    await this.client.send('PATCH', `${this.issues}/${id}`, { assignees: assigned ? [...others, account] : others });
  }

  async comments(issue: Issue): Promise<IssueComment[]> {
    const self = await this.client.self();
    return (await this.client.conversation(issue.id)).map(({ id, user, created_at, body }) => ({
      id: String(id),
      author: user ? actorOf(user) : actor('ghost', false),
      account: user?.login ?? '',
      at: created_at,
      body,
      fromOwnAccount: user?.login === self,
    }));
  }

  /** By what Gitea lists, and not by links, which could name a file of another repository. */
  async attachments(issue: Issue, comments: TicketComment[]): Promise<Attachment[]> {
    const { settings, authorization } = this.client;
    const store = `${settings.host}/attachments`;
    const [own, conversation] = await Promise.all([this.show(issue.id), this.client.conversation(issue.id)]);
    const wanted = new Set(comments.map(({ id }) => id));
    const ofComments = conversation.map(({ id, assets }) => ({ comment: String(id), assets }));
    const holders = [{ comment: null, assets: own.assets }, ...ofComments.filter(({ comment }) => wanted.has(comment))];
    return holders.flatMap(({ comment, assets }) =>
      (assets ?? []).map(({ name, uuid }) => ({
        name,
        comment,
        download: () => download({ url: `${store}/${uuid}`, headers: { authorization }, stores: [store] }),
      })),
    );
  }

  async comment({ id }: Issue, text: string, commentId?: string): Promise<void> {
    await this.client.writeComment(id, text, commentId ? Number(commentId) : undefined);
  }

  mayWrite(login: string): Promise<boolean> {
    return mayWrite(this.client, login);
  }

  private show(id: string): Promise<GiteaIssue> {
    return this.client.get(`${this.issues}/${id}`);
  }

  /** The repository's and its organisation's, oldest first. */
  private async knownLabels(): Promise<Label[]> {
    const { client } = this;
    const [owner] = client.settings.path.split('/');
    const [own, shared] = await Promise.all([
      client.list<Label>(`${client.repo}/labels`),
      unlessMissing(client.list<Label>(`/orgs/${owner}/labels`), [403, 404]),
    ]);
    return [...own, ...(shared ?? [])].sort((a, b) => a.id - b.id);
  }

  /** Their ids. Gitea passes over a label that it does not know, so a missing one is created first. */
  private async ensureLabels(names: string[]): Promise<number[]> {
    const known = await this.knownLabels();
    const ids = new Set<number>();
    for (const name of names) {
      const label =
        known.find((other) => sameName(other.name, name)) ??
        (await this.client.send<Label>('POST', `${this.client.repo}/labels`, { name, color: LABEL_COLOUR }));
      known.push(label);
      ids.add(label.id);
    }
    return [...ids];
  }
}
