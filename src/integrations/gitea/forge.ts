import type { CommitAuthor } from '../../domain/commit-author.ts';
import { UsageError } from '../../domain/errors.ts';
import { truncate } from '../../domain/text.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { InlineComment } from '../forge/anchors.ts';
import type { Builds } from '../forge/builds.ts';
import type { Feedback } from '../forge/feedback.ts';
import type { NewPullRequest, OwnComment, PullRequest } from '../forge/forge.ts';
import {
  type CommitStatus,
  type DetailedPull,
  type ForgeTerms,
  HostedForge,
  type Refusal,
} from '../forge/hosted-forge.ts';
import type { Thread } from '../forge/threads.ts';
import { unlessMissing } from '../http/call-service.ts';
import type { ForgeNeeds, Permission } from '../http/permission.ts';
import { mayWrite } from './access.ts';
import { giteaBuilds } from './builds.ts';
import { type Comment, GiteaClient, type GiteaSettings, type User } from './client.ts';
import { giteaFeedback } from './feedback.ts';
import { accountMayPush, giteaForgePermissions } from './permissions.ts';
import { DRAFT_TITLE, isFromOutside } from './pull-request.ts';
import { commentsOf, isPublished, listReviews, submitReview } from './reviews.ts';
import { giteaThreads } from './threads.ts';

interface Side {
  label: string;
  sha: string;
  repo_id: number;
  repo: { full_name: string } | null;
}

interface GiteaPull {
  number: number;
  html_url: string;
  title: string;
  body: string | null;
  user: User | null;
  state: 'open' | 'closed';
  merged: boolean;
  merge_commit_sha: string | null;
  draft?: boolean;
  allow_maintainer_edit: boolean;
  merge_base: string;
  head: Side;
  base: Side;
}

const TITLE_LIMIT = 255;

function toPullRequest(pull: GiteaPull): PullRequest {
  return {
    number: pull.number,
    url: pull.html_url,
    title: pull.title,
    description: pull.body ?? '',
    author: pull.user?.login ?? 'Ghost',
    state: pull.merged ? 'merged' : pull.state,
    draft: pull.draft || DRAFT_TITLE.test(pull.title),
    headBranch: pull.head.label,
    head: pull.head.sha,
    fork: isFromOutside(pull),
    baseBranch: pull.base.label,
    mergeCommit: (pull.merged && pull.merge_commit_sha) || undefined,
  };
}

function toOwnComments(kind: OwnComment['kind'], comments: Comment[]): OwnComment[] {
  return comments.map(({ id, body, html_url: url }) => ({ id, kind, body, url }));
}

export class GiteaForge extends HostedForge {
  readonly builds: Builds;
  private readonly client: GiteaClient;
  private readonly pulls: string;

  constructor(settings: GiteaSettings, terms: ForgeTerms, gitUrl?: string) {
    super(terms, `${settings.host}/${settings.path}.git`, gitUrl);
    this.client = new GiteaClient(settings);
    this.builds = giteaBuilds(this.client);
    this.pulls = `${this.client.repo}/pulls`;
  }

  headRef(number: number): string {
    return `refs/pull/${number}/head`;
  }

  permissions(needs: ForgeNeeds): Promise<Permission[]> {
    return giteaForgePermissions(this.client, needs);
  }

  override async tryPush(mirror: Mirror, signal?: AbortSignal): Promise<string | null> {
    return (await accountMayPush(this.client)) ? super.tryPush(mirror, signal) : 'the account may not write there';
  }

  async ownComments({ number }: PullRequest): Promise<OwnComment[]> {
    const { client } = this;
    const reviews = await client.own((await listReviews(client, number)).filter(isPublished));
    // A reply joins the review that it answers, so one of our reviews may hold other people's comments.
    const inline = await client.own(await commentsOf(client, number, reviews));
    const conversation = await client.own(await client.conversation(number));
    return [...toOwnComments('inline', inline), ...toOwnComments('conversation', conversation)];
  }

  async writeComment({ number }: PullRequest, body: string, id?: number): Promise<string> {
    return (await this.client.writeComment(number, body, id)).html_url;
  }

  submitReview(pull: PullRequest, comments: InlineComment[], heading: string): Promise<Refusal[]> {
    return submitReview(this.client, pull, comments, heading);
  }

  async setResolved(): Promise<void> {
    throw new UsageError("Gitea's API has no way to resolve or reopen a thread: do it by hand.");
  }

  /** Gitea's default no-reply address, since the account's own may be private. */
  async commitAuthor(): Promise<CommitAuthor> {
    const name = await this.self();
    return { name, email: `${name}@noreply.${new URL(this.client.settings.host).hostname}` };
  }

  mayWrite(login: string): Promise<boolean> {
    return mayWrite(this.client, login);
  }

  protected listThreads({ number }: PullRequest): Promise<Thread[]> {
    return giteaThreads(this.client, number);
  }

  protected self(): Promise<string> {
    return this.client.self();
  }

  protected async gitLogin(): Promise<string> {
    return `oauth2:${this.client.settings.token}`;
  }

  protected async getPull(number: number): Promise<DetailedPull | null> {
    const pull = await unlessMissing(this.client.get<GiteaPull>(`${this.pulls}/${number}`));
    if (!pull) return null;
    const isOpen = pull.state === 'open';
    return {
      ...toPullRequest(pull),
      baseBranch: pull.base.label,
      // `merge_base` lags behind a push, whereas `base.sha` is the branch's tip, which holds the head after a merge.
      baseCommit: (isOpen && pull.base.sha) || pull.merge_base,
      authorCanWrite: pull.user !== null && (await this.mayWrite(pull.user.login)),
      pushUrl: isOpen ? this.pushUrl(pull) : null,
    };
  }

  /** Gitea cannot list by branch, and is slow to list all. So the ended ones are our own and anybody's latest. */
  protected async listPulls(branch?: string): Promise<PullRequest[]> {
    const open = await this.list({ state: 'open' });
    if (branch === undefined || open.some(({ fork, headBranch }) => !fork && headBranch === branch)) return open;
    const ours = await this.list({ state: 'closed', poster: await this.self() });
    const latest = await this.list({ state: 'closed', sort: 'recentupdate' }, 1);
    const once = new Map([...ours, ...latest].map((pull) => [pull.number, pull]));
    return [...once.values()].sort((a, b) => b.number - a.number);
  }

  protected async createPull({ branch, base, title, body, draft }: NewPullRequest): Promise<PullRequest | null> {
    const request = { head: branch, base, title: truncate(draft ? `WIP: ${title}` : title, TITLE_LIMIT), body };
    const pull = await unlessMissing(this.client.send<GiteaPull>('POST', this.pulls, request), [409]);
    if (!pull) return null;
    // Gitea looks for a twin and then inserts, with no lock, so two requests at once both succeed. The later gives way.
    const open = await this.listPulls();
    if (!open.some(({ number, fork, headBranch }) => number < pull.number && !fork && headBranch === branch)) {
      return toPullRequest(pull);
    }
    await this.client.send('PATCH', `${this.pulls}/${pull.number}`, { state: 'closed', body: 'Opened twice.' });
    return null;
  }

  protected async writeStatus({ head }: PullRequest, { name, state, description, url }: CommitStatus): Promise<void> {
    const status = { context: name, state, description, target_url: url };
    await this.client.send('POST', `${this.client.repo}/statuses/${head}`, status);
  }

  protected feedbackOn({ number, head }: PullRequest): Promise<Feedback> {
    return giteaFeedback(this.client, number, head);
  }

  private async list(query: Record<string, string>, maxPages?: number): Promise<PullRequest[]> {
    const pulls = await this.client.list<GiteaPull | null>(this.pulls, query, { maxPages });
    // One whose repository is broken is listed as null.
    return pulls.flatMap((pull) => (pull ? [toPullRequest(pull)] : []));
  }

  /** On the API's host rather than the one that Gitea calls itself by, since the token is sent to no other. */
  private pushUrl(pull: GiteaPull): string | null {
    if (!isFromOutside(pull)) return this.gitUrl;
    const { label, repo } = pull.head;
    return pull.allow_maintainer_edit && label && repo ? `${this.client.settings.host}/${repo.full_name}.git` : null;
  }
}
