import { RetryLaterError } from '../../domain/retry-later.ts';
import { truncate } from '../../domain/text.ts';
import { defuseQuickActions } from '../../render/markdown.ts';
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
import { RefusedError } from '../http/call-service.ts';
import { GitLabClient } from './client.ts';
import { gitLabFeedback } from './feedback.ts';
import type { GitLabSettings } from './settings.ts';

/** What we read of GitLab's merge request. */
interface MergeRequest {
  iid: number;
  web_url: string;
  state: string;
  description: string | null;
  draft: boolean;
  sha: string;
  source_branch: string;
  source_project_id: number;
  target_project_id: number;
}

const TITLE_LIMIT = 255;

/** A merge request is `locked` for the moment that merging takes. */
function toPullRequest({ web_url, state, draft }: MergeRequest): PullRequest {
  return { url: web_url, state: state === 'merged' || state === 'closed' ? state : 'open', draft };
}

const isOpen = (request: MergeRequest): boolean => toPullRequest(request).state === 'open';

export class GitLabForge extends HostedRepository implements Forge {
  private readonly client: GitLabClient;
  private readonly path: string;

  constructor(settings: GitLabSettings) {
    super(`${settings.host}/${settings.path}.git`, async () => `oauth2:${settings.token}`);
    this.client = new GitLabClient(settings);
    this.path = settings.path;
  }

  async findPullRequest(branch: string): Promise<PullRequest | null> {
    const request = await this.current(branch);
    return request ? toPullRequest(request) : null;
  }

  async ensurePullRequest(request: NewPullRequest): Promise<PullRequest> {
    return toPullRequest((await this.existing(request)) ?? (await this.create(request)));
  }

  async listOpenPullRequests(branchPrefix: string): Promise<OpenPullRequest[]> {
    return (await this.list({ state: 'opened' }))
      .filter(({ source_branch }) => source_branch.startsWith(branchPrefix))
      .map(({ iid, web_url, source_branch }) => ({ number: iid, url: web_url, branch: source_branch }));
  }

  async pullRequestStatus(_mirror: Mirror, branch: string): Promise<PullRequestStatus | null> {
    const request = await this.current(branch);
    if (!request) return null;
    const { state, url } = toPullRequest(request);
    const feedback = state === 'open' ? await gitLabFeedback(this.client, request.iid, request.sha) : NO_FEEDBACK;
    return { state, url, head: request.sha, ...feedback };
  }

  async ensureComment(branch: string, { key, text }: { key: string; text: string }): Promise<void> {
    const request = await this.current(branch);
    if (!request) throw noPullRequestError(branch);
    const { MergeRequestNotes } = this.client.api;
    const notes = await MergeRequestNotes.all(this.path, request.iid, { perPage: 100 });
    if (notes.some(({ body }) => body.includes(markerComment(key)))) return;
    await MergeRequestNotes.create(this.path, request.iid, marked(defuseQuickActions(text), key));
  }

  /** Newest first, and none from a fork, whose branch may have any name. */
  private async list(filter: { state: 'opened' } | { sourceBranch: string }): Promise<MergeRequest[]> {
    const all = await this.client.api.MergeRequests.all({ projectId: this.path, perPage: 100, ...filter });
    return all.filter((request) => request.source_project_id === request.target_project_id);
  }

  private async current(sourceBranch: string): Promise<MergeRequest | undefined> {
    const all = await this.list({ sourceBranch });
    return all.find(isOpen) ?? all[0];
  }

  private async existing({ branch, marker }: NewPullRequest): Promise<MergeRequest | undefined> {
    const all = await this.list({ sourceBranch: branch });
    return all.find(isOpen) ?? all.find(({ description }) => description?.includes(markerComment(marker)));
  }

  private async create(request: NewPullRequest): Promise<MergeRequest> {
    const { branch, base, draft, body, marker } = request;
    const title = truncate(draft ? `Draft: ${request.title}` : request.title, TITLE_LIMIT);
    try {
      const description = marked(defuseQuickActions(body), marker);
      return await this.client.api.MergeRequests.create(this.path, branch, base, title, { description });
    } catch (error) {
      if (!(error instanceof RefusedError) || error.answer.status !== 409) throw error;
      const raced = await this.existing(request);
      if (raced) return raced;
      throw new RetryLaterError(`GitLab has a merge request for ${branch} but does not list it yet: try again later.`);
    }
  }
}
