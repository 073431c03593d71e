import { UsageError } from '../../domain/errors.ts';
import { RetryLaterError } from '../../domain/retry-later.ts';
import type { Anchor } from '../forge/anchors.ts';
import { HostedRepository } from '../forge/hosted-repository.ts';
import type { HostedPull, NewReview, OwnComment, Refusal, ReviewHost } from '../forge/review-host.ts';
import { RefusedError, unlessMissing } from '../http/call-service.ts';
import { GitLabClient } from './client.ts';
import type { GitLabSettings } from './settings.ts';

interface DiffRefs {
  base_sha: string;
  start_sha: string;
  head_sha: string;
}

/** What we read of GitLab's merge request. */
interface MergeRequest {
  web_url: string;
  title: string;
  description: string | null;
  author: { id: number; username: string };
  state: string;
  draft: boolean;
  sha: string;
  diff_refs: DiffRefs;
  source_branch: string;
  target_branch: string;
  source_project_id: number | null;
  target_project_id: number;
  allow_collaboration?: boolean;
}

const STATES: Record<string, HostedPull['state']> = { opened: 'open', merged: 'merged' };

/** GitLab wants both paths always, and both line numbers exactly when the line is unchanged. */
function position({ path, oldPath, lastLine, lastOldLine }: Anchor, refs: DiffRefs): Record<string, unknown> {
  const lines = { new_line: lastLine, ...(lastOldLine !== null && { old_line: lastOldLine }) };
  return { ...refs, position_type: 'text', old_path: oldPath, new_path: path, ...lines };
}

export class GitLabHost implements ReviewHost {
  readonly kind = 'gitlab';
  readonly gitUrl: string;
  readonly credentials: ReviewHost['credentials'];
  private readonly client: GitLabClient;
  private readonly path: string;
  private username: string | undefined;

  constructor(settings: GitLabSettings, gitUrl?: string) {
    const cloneUrl = `${settings.host}/${settings.path}.git`;
    this.gitUrl = gitUrl ?? cloneUrl;
    this.credentials = new HostedRepository(cloneUrl, async () => `oauth2:${settings.token}`).credentials;
    this.client = new GitLabClient(settings);
    this.path = settings.path;
  }

  headRef(number: number): string {
    return `refs/merge-requests/${number}/head`;
  }

  async readPull(number: number): Promise<HostedPull> {
    const request = await this.show(number);
    const state = STATES[request.state] ?? 'closed';
    return {
      number,
      url: request.web_url,
      title: request.title,
      description: request.description ?? '',
      author: request.author.username,
      state,
      draft: request.draft,
      baseBranch: request.target_branch,
      baseCommit: request.diff_refs.base_sha,
      headBranch: request.source_branch,
      head: request.sha,
      fork: request.source_project_id !== request.target_project_id,
      authorCanWrite: await this.client.mayWrite(request.author.id),
      pushUrl: state === 'open' ? await this.pushUrl(request) : null,
    };
  }

  async self(): Promise<string> {
    this.username ??= (await this.client.api.Users.showCurrentUser()).username;
    return this.username;
  }

  async ownComments(pull: HostedPull): Promise<OwnComment[]> {
    const self = await this.self();
    const notes = await this.client.api.MergeRequestNotes.all(this.path, pull.number, { sort: 'asc', perPage: 100 });
    return notes
      .filter(({ author, system }) => author.username === self && !system)
      .map(({ id, type, body }) => {
        const kind = type === 'DiffNote' ? 'inline' : 'conversation';
        return { id, kind, body, url: `${pull.url}#note_${id}` };
      });
  }

  /**
   * One thread for each comment. Draft notes would make one batch of them, but publishing those also publishes
   * whatever the token's owner has drafted by hand.
   */
  async submitReview(pull: HostedPull, { comments }: NewReview): Promise<Refusal[]> {
    const { diff_refs: refs } = await this.show(pull.number);
    if (refs.head_sha !== pull.head) throw new RetryLaterError(`${pull.url} was pushed to just now: try again.`);
    // As JSON: Gitbeaker's `create` sends a form, which would turn the line feeds of a suggestion into CRLF.
    const { requester } = this.client.api.MergeRequestDiscussions;
    const endpoint = `${encodeURIComponent(this.path)}/merge_requests/${pull.number}/discussions`;
    const refusals: Refusal[] = [];
    for (const comment of comments) {
      try {
        await requester.post(endpoint, { body: { body: comment.body, position: position(comment.anchor, refs) } });
      } catch (error) {
        if (!(error instanceof RefusedError) || error.answer.status !== 400) throw error;
        refusals.push({ comments: [comment], reason: error.message });
      }
    }
    return refusals;
  }

  async writeComment(pull: HostedPull, body: string, id?: number): Promise<string> {
    const notes = this.client.api.MergeRequestNotes;
    const note = await (id === undefined
      ? notes.create(this.path, pull.number, body)
      : notes.edit(this.path, pull.number, id, { body }));
    return `${pull.url}#note_${note.id}`;
  }

  /** GitLab works out the diff after it has announced a push, and has no position to offer until then. */
  private async show(number: number): Promise<MergeRequest> {
    const found = await unlessMissing(this.client.api.MergeRequests.show(this.path, number));
    if (!found) {
      throw new UsageError(
        `${this.path} has no merge request ${number}: check the number, and that the token may read the project.`,
      );
    }
    const request = found as unknown as MergeRequest;
    if (request.diff_refs?.head_sha === request.sha) return request;
    throw new RetryLaterError(`GitLab is still preparing the diff of ${request.web_url}: try again shortly.`);
  }

  private async pushUrl({ source_project_id: source, ...request }: MergeRequest): Promise<string | null> {
    if (source === request.target_project_id) return this.gitUrl;
    if (source === null || !request.allow_collaboration) return null;
    return (await unlessMissing(this.client.api.Projects.show(source)))?.http_url_to_repo ?? null;
  }
}
