import { UsageError } from '../../domain/errors.ts';
import type { Actor, TicketPriority, TicketStatus } from '../../domain/ticket.ts';
import { callService, RefusedError, type Service, unlessMissing } from '../http/call-service.ts';
import type { Permission } from '../http/permission.ts';
import { type Attachment, download } from '../tracker/attachments.ts';
import { actor, type Issue, type IssueComment, type IssueDraft, type IssueService } from '../tracker/issue-service.ts';
import { kindIn, priorityIn, priorityLabels } from '../tracker/labels.ts';
import { nextState, readState, type State } from '../tracker/states.ts';
import { issueKey } from '../tracker/ticket-ids.ts';
import { fromAdf } from './from-adf.ts';
import { jiraPermissions, type MyPermissions, permissionsPath } from './permissions.ts';
import { toAdf } from './to-adf.ts';

export interface JiraSettings {
  /** The API's address: the site's, or for a scoped token that of Atlassian's gateway. */
  url: string;
  /** Where people see the issues. */
  siteUrl: string;
  email: string;
  token: string;
  project: string;
}

type User = { accountId: string; displayName: string; accountType?: string };
type Comment = { id: string; created: string; body: unknown; author?: User; visibility?: object; jsdPublic?: boolean };
type Status = { name: string; statusCategory: { key: string } };
type IssueType = { id: string; name: string; subtask: boolean };

interface JiraIssue {
  key: string;
  fields: {
    summary: string;
    description?: unknown;
    issuetype: IssueType;
    priority?: { name: string } | null;
    status: Status;
    labels?: string[];
    assignee?: User | null;
    creator?: User | null;
    reporter?: User | null;
    created: string;
  };
}

const FIELDS = 'summary,description,issuetype,priority,status,labels,assignee,creator,reporter,created';
const MEDIA_STORE = 'https://api.media.atlassian.com';
const CATEGORIES: Record<string, State['category']> = { indeterminate: 'started', done: 'finished' };
const PRIORITY_NAMES: Partial<Record<TicketPriority, string>> = {
  urgent: 'Highest',
  high: 'High',
  medium: 'Medium',
  low: 'Low',
};

/** A deleted or a hidden issue leaves a gap among the keys. This many in a row are taken for their end. */
const KEY_GAP = 3;

const toState = ({ name, statusCategory }: Status): State => ({
  name,
  category: CATEGORIES[statusCategory.key] ?? 'waiting',
});
const actorOf = ({ displayName, accountType }: User): Actor => actor(displayName, accountType === 'app');
const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;

export class JiraIssues implements IssueService {
  /** Jira allows 32,767, and its markup counts. */
  readonly textLimit = 20_000;
  readonly hidesComments = false;

  constructor(private readonly settings: JiraSettings) {}

  async permissions(assigns: boolean): Promise<Permission[]> {
    // Jira answers a bad token as it would a visitor.
    await this.self();
    const { project, url } = this.settings;
    const mine = await this.call<MyPermissions>('GET', permissionsPath(project));
    return jiraPermissions(mine, { assigns, scoped: url.includes('/ex/jira/') });
  }

  async find(reference: string): Promise<Issue | null> {
    const key = issueKey(reference, this.settings.project);
    const issue = key ? await unlessMissing(this.show(key)) : null;
    if (key && !issue) await this.self();
    return issue;
  }

  async list({ label, closedToo }: { label?: string; closedToo: boolean }): Promise<Issue[]> {
    const terms = [
      `project = ${quoted(this.settings.project)}`,
      label && `labels = ${quoted(label)}`,
      !closedToo && 'statusCategory != Done',
    ];
    const search = {
      jql: `${terms.filter(Boolean).join(' AND ')} ORDER BY created ASC`,
      fields: FIELDS.split(','),
      maxResults: 100,
    };
    const all: Issue[] = [];
    let nextPageToken: string | undefined;
    do {
      const page = await this.call<{ issues: JiraIssue[]; nextPageToken?: string }>('POST', 'search/jql', {
        ...search,
        nextPageToken,
      });
      all.push(...page.issues.map((issue) => this.toIssue(issue)));
      nextPageToken = page.nextPageToken;
    } while (nextPageToken);
    if (all.length === 0) await this.self();
    return all;
  }

  /** Search lags behind a write, but reading by key does not, and keys count up. */
  async unlisted(): Promise<Issue[]> {
    const { project } = this.settings;
    const search = { jql: `project = ${quoted(project)} ORDER BY key DESC`, fields: ['created'], maxResults: 1 };
    const [newest] = (await this.call<{ issues: { key: string }[] }>('POST', 'search/jql', search)).issues;
    const found: Issue[] = [];
    let last = Number(newest?.key.split('-').at(-1) ?? 0);
    for (let number = last + 1; number <= last + KEY_GAP; number++) {
      const issue = await unlessMissing(this.show(`${project}-${number}`));
      if (!issue) continue;
      found.push(issue);
      last = number;
    }
    return found;
  }

  async create({ title, body, kind, priority, labels }: IssueDraft): Promise<Issue> {
    const { project } = this.settings;
    const { issueTypes } = await this.call<{ issueTypes: IssueType[] }>(
      'GET',
      `issue/createmeta/${project}/issuetypes?maxResults=200`,
    );
    const types = issueTypes.filter(({ subtask, name }) => !subtask && name !== 'Epic');
    const exact = types.find(({ name }) => kindIn([name]) === kind);
    const type = exact ?? types.find(({ name }) => kindIn([name]) === 'task') ?? types[0];
    if (!type) throw new UsageError(`${this.settings.email} may create no issue in ${project}: grant Create issues.`);
    const fields = {
      project: { key: project },
      issuetype: { id: type.id },
      summary: title,
      description: toAdf(body),
      labels: exact ? labels : [...labels, kind],
    };
    const name = PRIORITY_NAMES[priority];
    const post = (more: object): Promise<{ key: string }> =>
      this.call('POST', 'issue', { fields: { ...fields, ...more } });
    const { key } = await post(name ? { priority: { name } } : {}).catch((error: unknown) => {
      // A project may have no priority field, or other names in it.
      const refused =
        error instanceof RefusedError && (error.answer.body as { errors?: { priority?: string } }).errors?.priority;
      if (!refused) throw error;
      return post({ labels: [...fields.labels, ...priorityLabels(priority)] });
    });
    return this.show(key);
  }

  async move(issue: Issue, status: TicketStatus): Promise<TicketStatus> {
    const path = `issue/${issue.id}/transitions`;
    const { transitions } = await this.call<{ transitions: { id: string; to: Status }[] }>('GET', path);
    const next = nextState(
      issue,
      status,
      transitions.map(({ id, to }) => ({ id, ...toState(to) })),
    );
    if (!next) return issue.state;
    await this.call('POST', path, { transition: { id: next.id } });
    return readState(next);
  }

  async relabel({ id }: Issue, add: string[], remove: string[]): Promise<void> {
    const labels = [...add.map((label) => ({ add: label })), ...remove.map((label) => ({ remove: label }))];
    await this.call('PUT', `issue/${id}`, { update: { labels } });
  }

  async assign({ id, assignees }: Issue, account: string, assigned: boolean): Promise<void> {
    // An issue has room for one.
    if (assigned && assignees.length > 0) return;
    await this.call('PUT', `issue/${id}/assignee`, { accountId: assigned ? account : null });
  }

  async comments({ id }: Issue): Promise<IssueComment[]> {
    const { accountId } = await this.self();
    const all: Comment[] = [];
    for (;;) {
      const path = `issue/${id}/comment?startAt=${all.length}&maxResults=100`;
      const { comments, total } = await this.call<{ comments: Comment[]; total: number }>('GET', path);
      all.push(...comments);
      if (comments.length === 0 || all.length >= total) break;
    }
    return all.map(({ author, ...comment }) => ({
      id: comment.id,
      author: author ? actorOf(author) : actor('anonymous', false),
      account: author?.accountId ?? '',
      at: comment.created,
      body: fromAdf(comment.body),
      restricted: Boolean(comment.visibility) || comment.jsdPublic === false,
      fromOwnAccount: author?.accountId === accountId,
    }));
  }

  /** A file belongs to the issue, whichever comment shows it. */
  async attachments(issue: Issue): Promise<Attachment[]> {
    type Listed = { fields: { attachment?: { id: string; filename: string; created: string }[] } };
    const { attachment = [] } = (await this.call<Listed>('GET', `issue/${issue.id}?fields=attachment`)).fields;
    const store = `${this.settings.url}/rest/api/3/attachment/content`;
    const request = { headers: { authorization: this.authorization() }, stores: [store, MEDIA_STORE] };
    return attachment
      .toSorted((a, b) => Date.parse(b.created) - Date.parse(a.created))
      .map(({ id, filename }) => ({
        name: filename,
        comment: null,
        download: () => download({ ...request, url: `${store}/${id}?redirect=false` }),
      }));
  }

  async comment({ id }: Issue, text: string, commentId?: string): Promise<void> {
    const comment = { body: toAdf(text) };
    if (commentId) await this.call('PUT', `issue/${id}/comment/${commentId}`, comment);
    else await this.call('POST', `issue/${id}/comment`, comment);
  }

  /** Only an administrator may ask for another's permissions, so it is whoever can be assigned the project's issues. */
  async mayWrite(accountId: string): Promise<boolean> {
    const query = new URLSearchParams({ project: this.settings.project, accountId });
    const users = await this.call<User[]>('GET', `user/assignable/search?${query}`);
    return users.some((user) => user.accountId === accountId && user.accountType === 'atlassian');
  }

  private async show(key: string): Promise<Issue> {
    return this.toIssue(await this.call<JiraIssue>('GET', `issue/${key}?fields=${FIELDS}`));
  }

  /** The one call that fails on an expired token: elsewhere Jira takes it for a visitor's, who sees no issues. */
  private self(): Promise<User> {
    return this.call('GET', 'myself');
  }

  private authorization(): string {
    return `Basic ${Buffer.from(`${this.settings.email}:${this.settings.token}`).toString('base64')}`;
  }

  private async call<T>(method: string, path: string, body?: object): Promise<T> {
    const { url, email, project } = this.settings;
    const jira: Service = {
      name: 'Jira',
      urlVariable: 'JIRA_API_URL',
      signIn:
        'check JIRA_EMAIL and JIRA_API_TOKEN, and for a scoped token set JIRA_API_URL to https://api.atlassian.com/ex/jira/CLOUD_ID',
      access: `check JIRA_API_URL and the key ${project}, and let ${email} browse, edit and comment there`,
    };
    const authorization = this.authorization();
    const headers = { authorization, accept: 'application/json', 'content-type': 'application/json' };
    return (await callService(jira, `${url}/rest/api/3/${path}`, { method, headers, body: JSON.stringify(body) }))
      .body as T;
  }

  private toIssue({ key, fields }: JiraIssue): Issue {
    const { assignee, creator } = fields;
    return {
      id: key,
      title: fields.summary,
      body: fromAdf(fields.description),
      url: `${this.settings.siteUrl}/browse/${key}`,
      type: fields.issuetype.name,
      priority: priorityIn([fields.priority?.name ?? '']),
      state: readState(toState(fields.status)),
      labels: fields.labels ?? [],
      assignees: assignee ? [{ ...actorOf(assignee), handle: assignee.accountId }] : [],
      creator: creator ? actorOf(creator) : actor('anonymous', false),
      // Somebody may file an issue in the name of another.
      reporter: (fields.reporter ?? creator)?.accountId,
      createdAt: fields.created,
    };
  }
}
