import type { CommitAuthor } from '../../domain/commit-author.ts';
import { RetryLaterError } from '../../domain/errors.ts';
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
import { isRefusal } from '../http/call-service.ts';
import type { ForgeNeeds, Permission } from '../http/permission.ts';
import { gitHubBuilds } from './builds.ts';
import { type DataOf, GitHubClient, type Rest } from './client.ts';
import { gitHubFeedback } from './feedback.ts';
import { gitHubForgePermissions } from './permissions.ts';
import type { GitHubSettings } from './settings.ts';
import { gitHubThreads, setGitHubResolved } from './threads.ts';

type Pull = DataOf<Rest['pulls']['get']> | DataOf<Rest['pulls']['list']>[number];

const DRAFT_TITLE = '[Draft] ';
const DRAFT_NOTE = '**This is a draft.** The repository has no draft pull requests, so only the title marks it.';

function toPullRequest(pull: Pull): PullRequest {
  const ended = pull.merged_at ? 'merged' : 'closed';
  return {
    number: pull.number,
    url: pull.html_url,
    title: pull.title,
    description: pull.body ?? '',
    author: pull.user?.login ?? 'ghost',
    state: pull.state === 'open' ? 'open' : ended,
    draft: pull.draft === true || pull.title.startsWith(DRAFT_TITLE),
    headBranch: pull.head.ref,
    head: pull.head.sha,
    // A fork that has been deleted leaves it without a repository.
    fork: pull.head.repo?.id !== pull.base.repo.id,
    baseBranch: pull.base.ref,
    // Until the merge, this is the commit of a trial merge.
    mergeCommit: (pull.merged_at && pull.merge_commit_sha) || undefined,
  };
}

function toComment({ anchor, body }: InlineComment): { path: string; body: string; line: number; side: string } {
  const range = anchor.firstLine < anchor.lastLine && { start_line: anchor.firstLine, start_side: 'RIGHT' };
  return { path: anchor.path, body, line: anchor.lastLine, side: 'RIGHT', ...range };
}

export class GitHubForge extends HostedForge {
  readonly builds: Builds;
  private readonly client: GitHubClient;
  private readonly hostname: string;

  constructor(settings: GitHubSettings, terms: ForgeTerms, gitUrl?: string) {
    super(terms, `${settings.origin}/${settings.owner}/${settings.repo}.git`, gitUrl);
    this.client = new GitHubClient(settings);
    this.hostname = new URL(settings.origin).hostname;
    this.builds = gitHubBuilds(this.client);
  }

  headRef(number: number): string {
    return `refs/pull/${number}/head`;
  }

  permissions(needs: ForgeNeeds): Promise<Permission[]> {
    return gitHubForgePermissions(this.client, needs);
  }

  async ownComments({ number }: PullRequest): Promise<OwnComment[]> {
    const query = { ...this.client.repository, pull_number: number, per_page: 100 };
    const inline = await this.client.own('inline', ({ paginate, rest }) =>
      paginate(rest.pulls.listReviewComments, query),
    );
    return [...inline, ...(await this.client.ownConversation(number))];
  }

  writeComment({ number }: PullRequest, body: string, id?: number): Promise<string> {
    return this.client.writeComment(number, body, id);
  }

  /** GitHub takes a review whole or not at all, and does not say which comment it disliked. */
  async submitReview({ number, head }: PullRequest, comments: InlineComment[], body: string): Promise<Refusal[]> {
    const review = { body, commit_id: head, event: 'COMMENT' as const, comments: comments.map(toComment) };
    try {
      const query = { ...this.client.repository, pull_number: number, ...review };
      await this.client.use(({ rest }) => rest.pulls.createReview(query));
      return [];
    } catch (error) {
      if (!isRefusal(error, 422)) throw error;
      // This one limit arrives as a validation failure, with no code of its own.
      if (!/submitted too quickly/i.test(error.message)) return [{ comments, reason: error.message }];
      throw new RetryLaterError('GitHub is limiting how fast reviews are posted: try again in 60 s.', 60_000);
    }
  }

  setResolved({ number }: PullRequest, threadIds: string[], resolved: boolean): Promise<void> {
    return setGitHubResolved(this.client, number, threadIds, resolved);
  }

  async commitAuthor(): Promise<CommitAuthor> {
    const username = await this.self();
    const { data } = await this.client.use(({ rest }) => rest.users.getByUsername({ username }));
    return { name: username, email: `${data.id}+${username}@users.noreply.${this.hostname}` };
  }

  mayWrite(login: string): Promise<boolean> {
    return this.client.mayWrite(login, [403, 404]);
  }

  protected listThreads({ number }: PullRequest): Promise<Thread[]> {
    return gitHubThreads(this.client, number);
  }

  protected self(): Promise<string> {
    return this.client.self();
  }

  protected async gitLogin(): Promise<string> {
    return `x-access-token:${await this.client.token()}`;
  }

  protected async getPull(pull_number: number): Promise<DetailedPull | null> {
    const data = (await this.client.find(({ rest }) => rest.pulls.get({ ...this.client.repository, pull_number })))
      ?.data;
    if (!data) return null;
    const pull = toPullRequest(data);
    const forkUrl = (data.maintainer_can_modify && data.head.repo?.clone_url) || null;
    const pushUrl = pull.fork ? forkUrl : this.gitUrl;
    return {
      ...pull,
      baseBranch: data.base.ref,
      baseCommit: data.base.sha,
      authorCanWrite: await this.mayWrite(pull.author),
      pushUrl: pull.state === 'open' ? pushUrl : null,
    };
  }

  protected async listPulls(branch?: string): Promise<PullRequest[]> {
    const { owner, repo } = this.client.repository;
    const filter = branch === undefined ? {} : ({ head: `${owner}:${branch}`, state: 'all' } as const);
    const query = { owner, repo, per_page: 100, ...filter };
    return (await this.client.use(({ paginate, rest }) => paginate(rest.pulls.list, query))).map(toPullRequest);
  }

  protected async createPull(request: NewPullRequest): Promise<PullRequest | null> {
    const { branch, base, title, body, draft } = request;
    const query = { ...this.client.repository, head: branch, base, title, body, draft };
    try {
      return toPullRequest((await this.client.use(({ rest }) => rest.pulls.create(query))).data);
    } catch (error) {
      if (!isRefusal(error, 422)) throw error;
      // GitHub gives each of these the code `custom`, so only the message tells them apart.
      if (error.message.includes('A pull request already exists')) return null;
      if (!draft || !/draft pull requests are not supported/i.test(error.message)) throw error;
      const marked = { title: DRAFT_TITLE + title, body: `${DRAFT_NOTE}\n\n${body}` };
      return this.createPull({ ...request, ...marked, draft: false });
    }
  }

  protected async writeStatus({ head }: PullRequest, { name, state, description, url }: CommitStatus): Promise<void> {
    const status = { ...this.client.repository, sha: head, context: name, state, description, target_url: url };
    await this.client.use(({ rest }) => rest.repos.createCommitStatus(status));
  }

  protected feedbackOn({ number, head }: PullRequest): Promise<Feedback> {
    return gitHubFeedback(this.client, number, head);
  }
}
