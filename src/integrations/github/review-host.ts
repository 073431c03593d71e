import { RequestError } from 'octokit';
import { UsageError } from '../../domain/errors.ts';
import { RetryLaterError } from '../../domain/retry-later.ts';
import { truncate } from '../../domain/text.ts';
import type { HostedPull, InlineComment, NewReview, OwnComment, Refusal, ReviewHost } from '../forge/review-host.ts';
import { GitHubClient } from './client.ts';
import { GitHubForge } from './forge.ts';
import type { GitHubSettings } from './settings.ts';

interface Written {
  id: number | bigint;
  body?: string;
  html_url: string;
  user: { login: string } | null;
}

interface ReviewComment {
  path: string;
  body: string;
  line: number;
  side: string;
}

interface Viewer {
  viewer: { login: string };
}

const EVENTS = { comment: 'COMMENT', approve: 'APPROVE', 'request-changes': 'REQUEST_CHANGES' } as const;

function toComment({ anchor: { path, firstLine, lastLine }, body }: InlineComment): ReviewComment {
  const range = firstLine < lastLine && { start_line: firstLine, start_side: 'RIGHT' };
  return { path, body, line: lastLine, side: 'RIGHT', ...range };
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

  async readPull(number: number): Promise<HostedPull> {
    const query = { ...this.repository, pull_number: number };
    const pull = (await this.client.find(({ rest }) => rest.pulls.get(query)))?.data;
    if (!pull) {
      throw new UsageError(
        `${query.owner}/${query.repo} has no pull request ${number}: check the number, and that the token may read the repository.`,
      );
    }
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
      authorCanWrite: await this.canWrite(pull.user.login),
      pushUrl: pull.state === 'open' ? pushUrl : null,
    };
  }

  async self(): Promise<string> {
    this.login ??= (await this.client.find(({ rest }) => rest.users.getAuthenticated(), [403]))?.data.login;
    // The token of an App or of Actions is no user, and only GraphQL will name its bot.
    this.login ??= (await this.client.use(({ graphql }) => graphql<Viewer>('query { viewer { login } }'))).viewer.login;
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
        if (!(error instanceof RequestError) || error.status !== 422) throw error;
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
  private async canWrite(username: string): Promise<boolean> {
    const query = { ...this.repository, username };
    const answer = await this.client.find(({ rest }) => rest.repos.getCollaboratorPermissionLevel(query), [403, 404]);
    return answer?.data.permission === 'admin' || answer?.data.permission === 'write';
  }
}
