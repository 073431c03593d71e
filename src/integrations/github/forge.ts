import { type Octokit, RequestError } from 'octokit';
import { RetryLaterError } from '../../domain/retry-later.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { noPullRequestError } from '../forge/branches.ts';
import { NO_FEEDBACK } from '../forge/feedback.ts';
import {
  type Forge,
  marked,
  markerComment,
  type NewPullRequest,
  type OpenPullRequest,
  type PullRequest,
  type PullRequestStatus,
} from '../forge/forge.ts';
import { HostedRepository } from '../forge/hosted-repository.ts';
import { GitHubClient } from './client.ts';
import { gitHubFeedback } from './feedback.ts';
import type { GitHubSettings } from './settings.ts';

/** What we read of GitHub's pull request. */
interface Pull {
  number: number;
  head: { sha: string };
  html_url: string;
  state: string;
  title: string;
  body: string | null;
  draft?: boolean;
  merged_at: string | null;
}

const DRAFT_TITLE = '[Draft] ';
const DRAFT_NOTE = '**This is a draft.** The repository has no draft pull requests, so only the title marks it.';

function toPullRequest(pull: Pull): PullRequest {
  const ended = pull.merged_at ? 'merged' : 'closed';
  const draft = pull.draft === true || pull.title.startsWith(DRAFT_TITLE);
  return { url: pull.html_url, state: pull.state === 'open' ? 'open' : ended, draft };
}

export class GitHubForge extends HostedRepository implements Forge {
  private readonly client: GitHubClient;
  private readonly settings: GitHubSettings;

  constructor(settings: GitHubSettings) {
    const client = new GitHubClient(settings);
    const { origin, owner, repo } = settings;
    super(`${origin}/${owner}/${repo}.git`, async () => `x-access-token:${await client.token()}`);
    this.client = client;
    this.settings = settings;
  }

  async findPullRequest(branch: string): Promise<PullRequest | null> {
    const pull = await this.current(branch);
    return pull ? toPullRequest(pull) : null;
  }

  ensurePullRequest(request: NewPullRequest): Promise<PullRequest> {
    return this.client.use(async (octokit) =>
      toPullRequest((await this.existing(octokit, request)) ?? (await this.create(octokit, request))),
    );
  }

  async listOpenPullRequests(branchPrefix: string): Promise<OpenPullRequest[]> {
    const { owner, repo } = this.settings;
    const query = { owner, repo, state: 'open', per_page: 100 } as const;
    const pulls = await this.client.use((octokit) => octokit.paginate(octokit.rest.pulls.list, query));
    // A deleted fork leaves its pull requests without a repository.
    return pulls
      .filter(({ head, base }) => head.ref.startsWith(branchPrefix) && head.repo?.id === base.repo.id)
      .map(({ number, html_url, head }) => ({ number, url: html_url, branch: head.ref }));
  }

  async pullRequestStatus(_mirror: Mirror, branch: string): Promise<PullRequestStatus | null> {
    const pull = await this.current(branch);
    if (!pull) return null;
    const { state, url } = toPullRequest(pull);
    const feedback = state === 'open' ? await gitHubFeedback(this.client, pull.number, pull.head.sha) : NO_FEEDBACK;
    return { state, url, head: pull.head.sha, ...feedback };
  }

  async ensureComment(branch: string, { key, text }: { key: string; text: string }): Promise<void> {
    const pull = await this.current(branch);
    if (!pull) throw noPullRequestError(branch);
    const issue = { owner: this.settings.owner, repo: this.settings.repo, issue_number: pull.number };
    await this.client.use(async (octokit) => {
      const comments = await octokit.paginate(octokit.rest.issues.listComments, { ...issue, per_page: 100 });
      if (comments.some(({ body }) => body?.includes(markerComment(key)))) return;
      await octokit.rest.issues.createComment({ ...issue, body: marked(text, key) });
    });
  }

  private async current(branch: string): Promise<Pull | undefined> {
    const pulls = await this.client.use((octokit) => this.list(octokit, branch));
    return pulls.find(({ state }) => state === 'open') ?? pulls[0];
  }

  /** Newest first. */
  private async list(octokit: Octokit, branch: string): Promise<Pull[]> {
    const { owner, repo } = this.settings;
    const query = { owner, repo, head: `${owner}:${branch}`, state: 'all', per_page: 100 } as const;
    const pulls = await octokit.paginate(octokit.rest.pulls.list, query);
    return pulls.filter(({ head }) => head.ref === branch);
  }

  /** An open one counts without the marker: a person may have opened it, or rewritten its description. */
  private async existing(octokit: Octokit, { branch, marker }: NewPullRequest): Promise<Pull | undefined> {
    const pulls = await this.list(octokit, branch);
    return (
      pulls.find(({ state }) => state === 'open') ?? pulls.find(({ body }) => body?.includes(markerComment(marker)))
    );
  }

  private async create(octokit: Octokit, request: NewPullRequest): Promise<Pull> {
    const { owner, repo } = this.settings;
    const { branch, base, title, draft, marker } = request;
    const body = marked(request.body, marker);
    try {
      return (await octokit.rest.pulls.create({ owner, repo, head: branch, base, title, body, draft })).data;
    } catch (error) {
      if (!(error instanceof RequestError) || error.status !== 422) throw error;
      const raced = await this.existing(octokit, request);
      if (raced) return raced;
      // GitHub gives each of these the code `custom`, so only the message tells them apart.
      if (error.message.includes('A pull request already exists')) {
        throw new RetryLaterError(`GitHub has a pull request for ${branch} but does not list it yet: try again later.`);
      }
      if (!draft || !/draft pull requests are not supported/i.test(error.message)) throw error;
      const titled = { title: DRAFT_TITLE + title, body: `${DRAFT_NOTE}\n\n${request.body}` };
      return this.create(octokit, { ...request, ...titled, draft: false });
    }
  }
}
