import { UsageError } from '../../domain/errors.ts';
import {
  type Actor,
  NEEDS_WARROOM,
  TICKET_PRIORITIES,
  type TicketComment,
  type TicketStatus,
} from '../../domain/ticket.ts';
import { unlessMissing } from '../http/call-service.ts';
import { isAllowed, type Permission } from '../http/permission.ts';
import { type Attachment, download, isInStore, linksIn } from '../tracker/attachments.ts';
import { actor, type Issue, type IssueComment, type IssueDraft, type IssueService } from '../tracker/issue-service.ts';
import { kindLabels, sameName } from '../tracker/labels.ts';
import { nextState, readState, type State } from '../tracker/states.ts';
import { issueKey } from '../tracker/ticket-ids.ts';
import { askLinear, askLinearForAll, type LinearSettings } from './client.ts';
import type { LinearComment, LinearIssue, LinearLabel, LinearState, LinearUser } from './queries.ts';
import * as queries from './queries.ts';

/** Linear's types of state. A released issue goes to the first that the team has. */
const CATEGORIES: Record<string, State['category']> = {
  unstarted: 'waiting',
  backlog: 'waiting',
  triage: 'waiting',
  started: 'started',
  completed: 'finished',
  canceled: 'cancelled',
  duplicate: 'cancelled',
};
const TYPES = Object.keys(CATEGORIES);
/** Linear's priority 1 is the first of these, and 0 is none. */
const LEVELS = TICKET_PRIORITIES.slice(0, -1);

const toState = ({ id, name, type }: LinearState): State & { id: string } => ({
  id,
  name,
  category: CATEGORIES[type] ?? 'waiting',
});
const actorOf = ({ name, app }: LinearUser): Actor => actor(name, app);

export class LinearIssues implements IssueService {
  readonly textLimit = 60_000;
  readonly hidesComments = false;

  constructor(private readonly settings: LinearSettings) {}

  /** Linear does not tell a key's scopes. */
  async permissions(): Promise<Permission[]> {
    const granted = await isAllowed(this.list({ label: NEEDS_WARROOM, closedToo: false }));
    return [
      { action: 'read issues', granted, remedy: 'give the key Read access to the team' },
      { action: 'write issues', granted: granted ? null : false, remedy: 'give the key Write access to the team' },
    ];
  }

  async find(reference: string): Promise<Issue | null> {
    const id = issueKey(reference, this.settings.team);
    const data = id ? await unlessMissing(this.ask<{ issue: LinearIssue | null }>(queries.FIND_ISSUE, { id })) : null;
    return data?.issue ? this.toIssue(data.issue) : null;
  }

  async list({ label, closedToo }: { label?: string; closedToo: boolean }): Promise<Issue[]> {
    const filter = {
      ...(label && { labels: { name: { eqIgnoreCase: label } } }),
      ...(!closedToo && { state: { type: { nin: ['completed', 'canceled'] } } }),
    };
    const team = (await this.team()).id;
    const all = await askLinearForAll<LinearIssue>(this.settings, queries.LIST_ISSUES, { team, filter });
    return all.map((issue) => this.toIssue(issue));
  }

  async create({ title, body, kind, priority, labels }: IssueDraft): Promise<Issue> {
    const teamId = (await this.team()).id;
    const labelIds = [...new Set(await this.ensureLabels(teamId, [...labels, ...kindLabels(kind)]))];
    const input = { teamId, title, description: body, priority: LEVELS.indexOf(priority) + 1, labelIds };
    return this.toIssue(
      (await this.ask<{ issueCreate: { issue: LinearIssue } }>(queries.CREATE_ISSUE, { input })).issueCreate.issue,
    );
  }

  async move(issue: Issue, status: TicketStatus): Promise<TicketStatus> {
    const states = (await this.team()).states.nodes;
    states.sort((a, b) => TYPES.indexOf(a.type) - TYPES.indexOf(b.type) || a.position - b.position);
    const next = nextState(issue, status, states.map(toState));
    if (!next) return issue.state;
    await this.edit(issue, { stateId: next.id });
    return readState(next);
  }

  async relabel(issue: Issue, add: string[], remove: string[]): Promise<void> {
    const ids = await this.ensureLabels((await this.team()).id, [...add, ...remove]);
    await this.edit(issue, { addedLabelIds: ids.slice(0, add.length), removedLabelIds: ids.slice(add.length) });
  }

  async assign(issue: Issue, account: string, assigned: boolean): Promise<void> {
    if (!assigned) return this.edit(issue, { assigneeId: null });
    // An issue has room for one.
    if (issue.assignees.length > 0) return;
    const { users } = await this.ask<{ users: { nodes: { id: string }[] } }>(queries.FIND_USER, {
      filter: { email: { eqIgnoreCase: account } },
    });
    if (!users.nodes[0]) throw new UsageError(`Linear has no user with the email ${account}: correct \`assignee\`.`);
    await this.edit(issue, { assigneeId: users.nodes[0].id });
  }

  async comments({ id }: Issue): Promise<IssueComment[]> {
    const all = await askLinearForAll<LinearComment>(this.settings, queries.LIST_COMMENTS, { id });
    return all.map(({ user, ...comment }) => ({
      id: comment.id,
      // What an integration copies in, from Slack or an email, has no user.
      author: user ? actorOf(user) : actor('integration', false),
      account: user?.id ?? '',
      at: comment.createdAt,
      body: comment.body,
      fromOwnAccount: user?.isMe ?? false,
    }));
  }

  /** What Linear itself calls attachments are links to other services. */
  async attachments({ body }: Issue, comments: TicketComment[]): Promise<Attachment[]> {
    const request = { headers: { authorization: this.settings.apiKey }, stores: [this.settings.uploadsUrl] };
    return linksIn(body, comments)
      .filter(({ address }) => isInStore(address, request.stores))
      .map(({ address, name, comment }) => ({ name, comment, download: () => download({ ...request, url: address }) }));
  }

  async comment({ id }: Issue, body: string, commentId?: string): Promise<void> {
    if (commentId) await this.ask(queries.UPDATE_COMMENT, { id: commentId, input: { body } });
    else await this.ask(queries.CREATE_COMMENT, { input: { issueId: id, body } });
  }

  /** A member of the workspace can change any issue that they can see. */
  async mayWrite(id: string): Promise<boolean> {
    type Found = { user: { active: boolean; guest: boolean; app: boolean } | null };
    const user = (await unlessMissing(this.ask<Found>(queries.USER_STANDING, { id })))?.user;
    return user?.active === true && !user.guest && !user.app;
  }

  private ask<T>(query: string, variables: object): Promise<T> {
    return askLinear(this.settings, query, variables);
  }

  private async edit({ id }: Issue, input: object): Promise<void> {
    await this.ask(queries.UPDATE_ISSUE, { id, input });
  }

  private async team(): Promise<{ id: string; states: { nodes: LinearState[] } }> {
    type Teams = { teams: { nodes: { id: string; states: { nodes: LinearState[] } }[] } };
    const key = this.settings.team;
    const [team] = (await this.ask<Teams>(queries.FIND_TEAM, { filter: { key: { eq: key } } })).teams.nodes;
    if (!team)
      throw new UsageError(`Linear has no team ${key}: correct \`linear\`, or give LINEAR_API_KEY access to it.`);
    return team;
  }

  /** The id of each name. The team's own label comes before the workspace's, and a missing one is created. */
  private async ensureLabels(teamId: string, names: string[]): Promise<string[]> {
    const all = await askLinearForAll<LinearLabel>(this.settings, queries.LIST_LABELS, {});
    const usable = [...all.filter(({ team }) => team?.id === teamId), ...all.filter(({ team }) => !team)];
    const ids: string[] = [];
    for (const name of names) {
      const label = usable.find((known) => sameName(known.name, name)) ?? (await this.createLabel(teamId, name));
      usable.push(label);
      ids.push(label.id);
    }
    return ids;
  }

  private async createLabel(teamId: string, name: string): Promise<LinearLabel> {
    type Created = { issueLabelCreate: { issueLabel: { id: string } } };
    const { issueLabelCreate } = await this.ask<Created>(queries.CREATE_LABEL, { input: { teamId, name } });
    return { id: issueLabelCreate.issueLabel.id, name, team: { id: teamId } };
  }

  private toIssue(issue: LinearIssue): Issue {
    const { assignee, delegate, creator } = issue;
    return {
      id: issue.identifier,
      title: issue.title,
      body: issue.description ?? '',
      url: issue.url,
      type: null,
      priority: LEVELS[issue.priority - 1] ?? null,
      state: readState(toState(issue.state)),
      labels: issue.labels.nodes.map(({ name }) => name),
      assignees: [
        ...(assignee ? [{ ...actorOf(assignee), handle: assignee.email }] : []),
        ...(delegate ? [{ ...actor(delegate.name, true), handle: '' }] : []),
      ],
      // An issue that an integration filed has no creator.
      creator: creator ? actorOf(creator) : actor('integration', true),
      reporter: creator?.id,
      createdAt: issue.createdAt,
    };
  }
}
