import { type Octokit, RequestError } from 'octokit';
import { RetryLaterError } from '../domain/retry-later.ts';
import { isCheckout } from '../git/local-repository.ts';
import type { Mirror } from '../git/mirror.ts';
import { type Forge, markerComment, type NewPullRequest, type PullRequest } from './forge.ts';
import { GitHubClient } from './github-client.ts';
import type { GitHubSettings } from './github-settings.ts';
import { pushBranch } from './push.ts';

/** What we read of GitHub's pull request. */
interface Pull {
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

export class GitHubForge implements Forge {
  private readonly client: GitHubClient;
  private readonly settings: GitHubSettings;

  constructor(settings: GitHubSettings) {
    this.client = new GitHubClient(settings);
    this.settings = settings;
  }

  /** The token as git configuration in the environment, so that it is in no argument, URL or file. */
  readonly credentials = async (): Promise<Record<string, string>> => {
    const basic = Buffer.from(`x-access-token:${await this.client.token()}`).toString('base64');
    // git inherits this process's variables, so ours go after any settings that are already there.
    const index = Number(process.env.GIT_CONFIG_COUNT) || 0;
    return {
      GIT_CONFIG_COUNT: String(index + 1),
      [`GIT_CONFIG_KEY_${index}`]: `http.${this.settings.origin}/.extraHeader`,
      [`GIT_CONFIG_VALUE_${index}`]: `Authorization: Basic ${basic}`,
    };
  };

  async ensureBranch(mirror: Mirror, branch: string, commit: string, signal?: AbortSignal): Promise<void> {
    const { origin, owner, repo } = this.settings;
    // A user's checkout is never written to.
    const url = (await isCheckout(mirror.remote.url)) ? `${origin}/${owner}/${repo}.git` : mirror.remote.url;
    await pushBranch(mirror, url, { branch, commit }, signal);
  }

  findPullRequest(branch: string): Promise<PullRequest | null> {
    return this.client.use(async (octokit) => {
      const pulls = await this.list(octokit, branch);
      const pull = pulls.find(({ state }) => state === 'open') ?? pulls[0];
      return pull ? toPullRequest(pull) : null;
    });
  }

  ensurePullRequest(request: NewPullRequest): Promise<PullRequest> {
    return this.client.use(async (octokit) =>
      toPullRequest((await this.existing(octokit, request)) ?? (await this.create(octokit, request))),
    );
  }

  fetchCommand(): null {
    return null;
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
    const body = `${request.body.trimEnd()}\n\n${markerComment(marker)}\n`;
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
      const marked = { title: DRAFT_TITLE + title, body: `${DRAFT_NOTE}\n\n${request.body}` };
      return this.create(octokit, { ...request, ...marked, draft: false });
    }
  }
}
