import type { DiffRefsSchema, ExpandedMergeRequestSchema, MergeRequestSchema } from '@gitbeaker/rest';
import type { CommitAuthor } from '../../domain/commit-author.ts';
import { RetryLaterError } from '../../domain/errors.ts';
import { truncate } from '../../domain/text.ts';
import { defuseQuickActions } from '../../render/references.ts';
import type { Anchor, InlineComment } from '../forge/anchors.ts';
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
import { isRefusal, unlessMissing } from '../http/call-service.ts';
import type { ForgeNeeds, Permission } from '../http/permission.ts';
import { gitLabBuilds } from './builds.ts';
import { GitLabClient, type GitLabSettings } from './client.ts';
import { gitLabFeedback } from './feedback.ts';
import { gitLabForgePermissions } from './permissions.ts';
import { gitLabThreads } from './threads.ts';

const TITLE_LIMIT = 255;

function toPullRequest({ state, ...request }: MergeRequestSchema): PullRequest {
  return {
    number: request.iid,
    url: request.web_url,
    title: request.title,
    description: request.description ?? '',
    author: request.author.username,
    // A merge request is `locked` for the moment that merging takes.
    state: state === 'merged' || state === 'closed' ? state : 'open',
    draft: request.draft,
    headBranch: request.source_branch,
    head: request.sha,
    fork: request.source_project_id !== request.target_project_id,
    baseBranch: request.target_branch,
    // A fast-forward makes no commit of its own.
    mergeCommit: state === 'merged' ? request.merge_commit_sha || request.squash_commit_sha || request.sha : undefined,
  };
}

/** GitLab wants both paths always, and both line numbers exactly when the line is unchanged. */
function position({ path, oldPath, lastLine, lastOldLine }: Anchor, refs: DiffRefsSchema): Record<string, unknown> {
  const lines = { new_line: lastLine, ...(lastOldLine !== null && { old_line: lastOldLine }) };
  return { ...refs, position_type: 'text', old_path: oldPath, new_path: path, ...lines };
}

export class GitLabForge extends HostedForge {
  readonly builds: Builds;
  private readonly client: GitLabClient;

  constructor(settings: GitLabSettings, terms: ForgeTerms, gitUrl?: string) {
    super(terms, `${settings.host}/${settings.path}.git`, gitUrl);
    this.client = new GitLabClient(settings);
    this.builds = gitLabBuilds(this.client);
  }

  headRef(number: number): string {
    return `refs/merge-requests/${number}/head`;
  }

  permissions(needs: ForgeNeeds): Promise<Permission[]> {
    return gitLabForgePermissions(this.client, needs);
  }

  async ownComments({ number, url }: PullRequest): Promise<OwnComment[]> {
    const { api, path } = this.client;
    const notes = await this.client.own(await api.MergeRequestNotes.all(path, number, { sort: 'asc', perPage: 100 }));
    return notes.map(({ id, type, body }) => {
      const kind = type === 'DiffNote' ? 'inline' : 'conversation';
      return { id, kind, body, url: `${url}#note_${id}` };
    });
  }

  async writeComment({ number, url }: PullRequest, body: string, id?: number): Promise<string> {
    const { api, path } = this.client;
    const note = await (id === undefined
      ? api.MergeRequestNotes.create(path, number, body)
      : api.MergeRequestNotes.edit(path, number, id, { body }));
    return `${url}#note_${note.id}`;
  }

  /**
   * One thread for each comment. Draft notes would make one batch of them, but publishing those also publishes
   * whatever the token's owner has drafted by hand.
   */
  async submitReview(pull: PullRequest, comments: InlineComment[]): Promise<Refusal[]> {
    const { diff_refs: refs } = await this.show(pull.number);
    if (refs.head_sha !== pull.head) throw new RetryLaterError(`${pull.url} was pushed to just now: try again.`);
    // As JSON: Gitbeaker's `create` sends a form, which would turn the line feeds of a suggestion into CRLF.
    const { requester } = this.client.api.MergeRequestDiscussions;
    const endpoint = `${encodeURIComponent(this.client.path)}/merge_requests/${pull.number}/discussions`;
    const refusals: Refusal[] = [];
    for (const comment of comments) {
      try {
        await requester.post(endpoint, { body: { body: comment.body, position: position(comment.anchor, refs) } });
      } catch (error) {
        if (!isRefusal(error, 400)) throw error;
        refusals.push({ comments: [comment], reason: error.message });
      }
    }
    return refusals;
  }

  async setResolved({ number }: PullRequest, threadIds: string[], resolved: boolean): Promise<void> {
    const { api, path } = this.client;
    for (const id of threadIds) await unlessMissing(api.MergeRequestDiscussions.resolve(path, number, id, resolved));
  }

  async commitAuthor(): Promise<CommitAuthor | undefined> {
    const { username, commit_email: email } = await this.client.api.Users.showCurrentUser();
    return typeof email === 'string' && email ? { name: username, email } : undefined;
  }

  mayWrite(userId: string): Promise<boolean> {
    return this.client.mayWrite(userId);
  }

  protected listThreads(pull: PullRequest): Promise<Thread[]> {
    return gitLabThreads(this.client, pull);
  }

  protected self(): Promise<string> {
    return this.client.self();
  }

  protected async gitLogin(): Promise<string> {
    return `oauth2:${this.client.token}`;
  }

  protected async getPull(number: number): Promise<DetailedPull | null> {
    const request = await unlessMissing(this.show(number));
    if (!request) return null;
    return {
      ...toPullRequest(request),
      baseBranch: request.target_branch,
      baseCommit: request.diff_refs.base_sha,
      authorCanWrite: await this.client.mayWrite(request.author.id),
      pushUrl: request.state === 'opened' ? await this.pushUrl(request) : null,
    };
  }

  protected async listPulls(sourceBranch?: string): Promise<PullRequest[]> {
    const { api, path } = this.client;
    const filter = sourceBranch === undefined ? ({ state: 'opened' } as const) : { sourceBranch };
    return (await api.MergeRequests.all({ projectId: path, perPage: 100, ...filter })).map(toPullRequest);
  }

  protected async createPull({ branch, base, title, body, draft }: NewPullRequest): Promise<PullRequest | null> {
    const { api, path } = this.client;
    const fitted = truncate(draft ? `Draft: ${title}` : title, TITLE_LIMIT);
    const creating = api.MergeRequests.create(path, branch, base, fitted, { description: defuseQuickActions(body) });
    return unlessMissing(creating.then(toPullRequest), [409]);
  }

  protected async writeStatus(pull: PullRequest, { name, state, description, url }: CommitStatus): Promise<void> {
    const { api, path } = this.client;
    // The ref puts it in the merge request's pipeline. A fork's branch is no ref of this project.
    const ref = pull.fork ? this.headRef(pull.number) : pull.headBranch;
    const details = { name, description, ref, targetUrl: url };
    await api.Commits.editStatus(path, pull.head, state === 'success' ? 'success' : 'failed', details);
  }

  protected feedbackOn({ number, head }: PullRequest): Promise<Feedback> {
    return gitLabFeedback(this.client, number, head);
  }

  /** GitLab works out the diff after it has announced a push, and has no position to offer until then. */
  private async show(number: number): Promise<ExpandedMergeRequestSchema> {
    const request = await this.client.api.MergeRequests.show(this.client.path, number);
    if (request.diff_refs?.head_sha === request.sha) return request;
    throw new RetryLaterError(`GitLab is still preparing the diff of ${request.web_url}: try again shortly.`);
  }

  private async pushUrl({ source_project_id: source, ...request }: MergeRequestSchema): Promise<string | null> {
    if (source === request.target_project_id) return this.gitUrl;
    if (source === null || !request.allow_collaboration) return null;
    return (await unlessMissing(this.client.api.Projects.show(source)))?.http_url_to_repo ?? null;
  }
}
