import { type Octokit, RequestError } from 'octokit';
import { RetryLaterError } from '../domain/retry-later.ts';
import { truncate } from '../domain/text.ts';
import { GitHubForge } from '../forges/github.ts';
import { GitHubClient } from '../forges/github-client.ts';
import { explain } from '../forges/github-errors.ts';
import type { GitHubSettings } from '../forges/github-settings.ts';
import type { HostedPull, InlineComment, NewReview, OwnComment, Refusal, ReviewHost } from './review-host.ts';

interface Written {
  id: number | bigint;
  body?: string;
  html_url: string;
  user: { login: string } | null;
}

const EVENTS = { comment: 'COMMENT', approve: 'APPROVE', 'request-changes': 'REQUEST_CHANGES' } as const;

function toComment({ anchor: { path, firstLine, lastLine }, body }: InlineComment): { path: string; body: string } {
  const range = firstLine < lastLine && { start_line: firstLine, start_side: 'RIGHT' };
  return { path, body, ...{ line: lastLine, side: 'RIGHT', ...range } };
}

export class GitHubHost implements ReviewHost {
  readonly kind = 'github';
  readonly gitUrl: string;
  readonly credentials: ReviewHost['credentials'];
  private readonly client: GitHubClient;
  private readonly repository: { owner: string; repo: string };
  private login: string | undefined;

  constructor(settings: GitHubSettings, gitUrl = `${settings.origin}/${settings.owner}/${settings.repo}.git`) {
    this.gitUrl = gitUrl;
    this.credentials = new GitHubForge(settings).credentials;
    this.client = new GitHubClient(settings);
    this.repository = { owner: settings.owner, repo: settings.repo };
  }

  headRef(number: number): string {
    return `refs/pull/${number}/head`;
  }

  readPull(number: number): Promise<HostedPull> {
    return this.client.use(async (octokit) => {
      const { data: pull } = await octokit.rest.pulls.get({ ...this.repository, pull_number: number });
      // A fork that has been deleted is null, whatever the types say.
      const source: typeof pull.head.repo | null = pull.head.repo;
      const fork = source?.full_name !== pull.base.repo.full_name;
      const forkUrl = pull.maintainer_can_modify && source ? source.clone_url : null;
      const pushUrl = fork ? forkUrl : this.gitUrl;
      const ended = pull.merged_at ? 'merged' : 'closed';
      return {
        number,
        url: pull.html_url,
        title: pull.title,
        description: pull.body ?? '',
        author: pull.user.login,
        state: pull.state === 'open' ? 'open' : ended,
        draft: pull.draft === true,
        baseBranch: pull.base.ref,
        baseCommit: pull.base.sha,
        headBranch: pull.head.ref,
        head: pull.head.sha,
        fork,
        authorCanWrite: await this.canWrite(octokit, pull.user.login),
        pushUrl: pull.state === 'open' ? pushUrl : null,
      };
    });
  }

  async self(): Promise<string> {
    this.login ??= await this.client.use(async (octokit) => {
      try {
        return (await octokit.rest.users.getAuthenticated()).data.login;
      } catch (error) {
        if (!this.isRefusal(error, 403)) throw error;
        // The token of an App or of Actions is no user, and only GraphQL will name its bot.
        return (await octokit.graphql<{ viewer: { login: string } }>('query { viewer { login } }')).viewer.login;
      }
    });
    return this.login;
  }

  async ownComments({ number }: HostedPull): Promise<OwnComment[]> {
    const self = await this.self();
    const own = (kind: OwnComment['kind'], all: Written[]): OwnComment[] =>
      all
        .filter(({ user }) => user?.login === self)
        .map(({ id, body = '', html_url }) => ({ id: Number(id), kind, body, url: html_url }));
    const page = { ...this.repository, per_page: 100 };
    return this.client.use(async ({ paginate, rest }) => [
      ...own('inline', await paginate(rest.pulls.listReviewComments, { ...page, pull_number: number })),
      ...own('review', await paginate(rest.pulls.listReviews, { ...page, pull_number: number })),
      ...own('conversation', await paginate(rest.issues.listComments, { ...page, issue_number: number })),
    ]);
  }

  /** GitHub takes a review whole or not at all, and does not say which comment it disliked. */
  submitReview(pull: HostedPull, { body, stance, comments }: NewReview): Promise<Refusal[]> {
    const review = { body, commit_id: pull.head, event: EVENTS[stance], comments: comments.map(toComment) };
    return this.client.use(async (octokit) => {
      try {
        await octokit.rest.pulls.createReview({ ...this.repository, pull_number: pull.number, ...review });
        return [];
      } catch (error) {
        if (!this.isRefusal(error, 422)) throw error;
        // This one limit arrives as a validation failure, with no code of its own.
        if (/submitted too quickly/i.test(error.message)) {
          throw new RetryLaterError('GitHub is limiting how fast reviews are posted: try again in 60 s.', 60_000);
        }
        return [{ comments, reason: `GitHub refused the review (${truncate(error.message, 300)}).` }];
      }
    });
  }

  writeComment(pull: HostedPull, body: string, id?: number): Promise<string> {
    return this.client.use(async ({ rest: { issues } }) => {
      const written = await (id === undefined
        ? issues.createComment({ ...this.repository, issue_number: pull.number, body })
        : issues.updateComment({ ...this.repository, comment_id: id, body }));
      return written.data.html_url;
    });
  }

  /** `author_association` will not do: a member or a collaborator may have read access only. */
  private async canWrite(octokit: Octokit, username: string): Promise<boolean> {
    try {
      const { data } = await octokit.rest.repos.getCollaboratorPermissionLevel({ ...this.repository, username });
      return data.permission === 'admin' || data.permission === 'write';
    } catch (error) {
      if (this.isRefusal(error, 403, 404)) return false;
      throw error;
    }
  }

  /** A rate limit can be a 403 too, and is no refusal. */
  private isRefusal(error: unknown, ...statuses: number[]): error is RequestError {
    if (!(error instanceof RequestError) || !statuses.includes(error.status)) return false;
    return !(explain(error, this.client.settings) instanceof RetryLaterError);
  }
}
