import { RetryLaterError, UsageError } from '../../domain/errors.ts';
import { BRANCH_PREFIX } from '../../domain/naming.ts';
import { firstLine, truncate } from '../../domain/text.ts';
import { isCheckout } from '../../workspace/git/local-repository.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { ForgeNeeds, Permission } from '../http/permission.ts';
import type { InlineComment } from './anchors.ts';
import { askedChanges } from './asked-changes.ts';
import { fetchBranchTip, pushBranch } from './branches.ts';
import { hasMarker, marked } from './comments.ts';
import { type Feedback, NO_FEEDBACK } from './feedback.ts';
import type { Forge, NewPullRequest, OwnComment, PullRequest } from './forge.ts';
import { type KnownThread, knownThread, type Thread } from './threads.ts';

/** The words that differ from one service to the next. */
export interface ForgeTerms {
  /** Such as `merge request`. */
  noun: string;
  /** What stands before its number, as in `!12`. */
  numberSign: string;
  /** The language of a fence that suggests `code` for a line and the `above` lines over it; null if none may. */
  suggestionLanguage(code: string, above: number): string | null;
}

/** With what a review needs, which takes further requests. */
export interface DetailedPull extends PullRequest {
  baseBranch: string;
  /** The commit that the service last compared against. */
  baseCommit: string;
  /** Whether the author could push to the repository. False where the service will not say. */
  authorCanWrite: boolean;
  /** Where the branch lives; null unless the pull request is open and lets us push to it. */
  pushUrl: string | null;
}

/** Part of a review that the service found invalid. */
export interface Refusal {
  comments: InlineComment[];
  reason: string;
}

/** What warroom says of a commit, shown among its checks. */
export interface CommitStatus {
  /** A later status of the same name takes this one's place. */
  name: string;
  /** `error`: there is no result. */
  state: 'success' | 'failure' | 'error';
  description: string;
  url: string;
}

/** GitHub's limit, which is the lowest. */
const STATUS_DESCRIPTION_LIMIT = 140;

/** A forge on a service. A vendor's class supplies the plain calls, and this one makes them safe to repeat. */
export abstract class HostedForge implements Forge {
  readonly hosted = true;

  constructor(
    readonly terms: ForgeTerms,
    private readonly cloneUrl: string,
    /** Where git reaches the repository. */
    readonly gitUrl: string = cloneUrl,
  ) {}

  /** The ref at which the repository keeps a pull request's head, also a fork's. */
  abstract headRef(number: number): string;
  abstract permissions(needs: ForgeNeeds): Promise<Permission[]>;
  abstract ownComments(pull: PullRequest): Promise<OwnComment[]>;
  abstract writeComment(pull: PullRequest, body: string, id?: number): Promise<string>;
  /** It neither approves nor asks for changes. Not safe to repeat: use `postReview`. */
  abstract submitReview(pull: PullRequest, comments: InlineComment[], heading: string): Promise<Refusal[]>;
  /** Resolves threads, or opens them again. Safe to repeat. */
  abstract setResolved(pull: PullRequest, threadIds: string[], resolved: boolean): Promise<void>;
  /** Whether a comment's author could push to the repository. False where the service will not say. */
  abstract mayWrite(authorId: string): Promise<boolean>;
  /** All that anyone has written on it, up to `MAX_COMMENT_PAGES`. */
  protected abstract listThreads(pull: PullRequest): Promise<Thread[]>;
  /** The account that warroom posts as. */
  protected abstract self(): Promise<string>;
  /** The `user:password` that the service takes from git over HTTP. */
  protected abstract gitLogin(): Promise<string>;
  protected abstract getPull(number: number): Promise<DetailedPull | null>;
  /** Newest first: all that `branch` has had or, without one, all that are open. */
  protected abstract listPulls(branch?: string): Promise<PullRequest[]>;
  /** Null if the service says that the branch has one already. */
  protected abstract createPull(request: NewPullRequest): Promise<PullRequest | null>;
  protected abstract feedbackOn(pull: PullRequest): Promise<Feedback>;
  /** Sets it on the pull request's head. */
  protected abstract writeStatus(pull: PullRequest, status: CommitStatus): Promise<void>;

  /** The token as git configuration in the environment, so that it is in no argument, URL or file. */
  readonly credentials = async (): Promise<Record<string, string>> => {
    const basic = Buffer.from(await this.gitLogin()).toString('base64');
    // git inherits this process's variables, so ours go after any settings that are already there.
    const index = Number(process.env.GIT_CONFIG_COUNT) || 0;
    return {
      GIT_CONFIG_COUNT: String(index + 1),
      [`GIT_CONFIG_KEY_${index}`]: `http.${new URL(this.cloneUrl).origin}/.extraHeader`,
      [`GIT_CONFIG_VALUE_${index}`]: `Authorization: Basic ${basic}`,
    };
  };

  async ensureBranch(mirror: Mirror, branch: string, commit: string, signal?: AbortSignal): Promise<void> {
    await pushBranch(mirror, await this.branchesUrl(mirror), { branch, commit }, signal);
  }

  async tryPush(mirror: Mirror, signal?: AbortSignal): Promise<string | null> {
    const remote = mirror.reach({ url: await this.branchesUrl(mirror) }, signal);
    const push = await remote.push(await mirror.resolve(), `refs/heads/${BRANCH_PREFIX}check`, ['--dry-run']);
    return push.ok ? null : firstLine(push.stderr);
  }

  async fetchBranch(mirror: Mirror, branch: string): Promise<string | null> {
    return fetchBranchTip(mirror, mirror.reach({ url: await this.branchesUrl(mirror) }), branch);
  }

  async readPull(number: number): Promise<DetailedPull> {
    const pull = await this.getPull(number);
    if (pull) return pull;
    throw new UsageError(
      `${this.cloneUrl} has no ${this.terms.noun} ${number}: check the number, and that the token may read the repository.`,
    );
  }

  /** The pull request's comments, with warroom's own told from the rest. */
  async threads(pull: PullRequest): Promise<KnownThread[]> {
    const self = await this.self();
    return (await this.listThreads(pull)).map((thread) => knownThread(thread, self));
  }

  async findPullRequest(branch: string): Promise<PullRequest | null> {
    const pulls = await this.pullsOf(branch);
    return pulls.find(({ state }) => state === 'open') ?? pulls[0] ?? null;
  }

  async ensurePullRequest(request: NewPullRequest): Promise<PullRequest> {
    const body = marked(request.body, request.marker);
    const pull =
      (await this.existing(request)) ?? (await this.createPull({ ...request, body })) ?? (await this.existing(request));
    if (pull) return pull;
    throw new RetryLaterError(
      `${this.cloneUrl} has a ${this.terms.noun} for ${request.branch} but does not list it yet: try again later.`,
    );
  }

  async listOpenPullRequests(branchPrefix: string): Promise<PullRequest[]> {
    return (await this.listPulls()).filter(({ fork, headBranch }) => !fork && headBranch.startsWith(branchPrefix));
  }

  async pullRequestStatus(_mirror: Mirror, branch: string): Promise<(PullRequest & Feedback) | null> {
    const pull = await this.findPullRequest(branch);
    if (pull?.state !== 'open') return pull && { ...pull, ...NO_FEEDBACK };
    const feedback = await this.feedbackOn(pull);
    const asked = await askedChanges(await this.threads(pull), (authorId) => this.mayWrite(authorId));
    return { ...pull, ...feedback, changesRequested: [...feedback.changesRequested, ...asked] };
  }

  /** Safe to repeat, since only the latest status of a name counts. */
  ensureStatus(pull: PullRequest, status: CommitStatus): Promise<void> {
    // GitHub refuses characters that take four bytes.
    const plain = status.description.replace(/[\u{10000}-\u{10ffff}]/gu, '?').replace(/\s+/g, ' ');
    return this.writeStatus(pull, { ...status, description: truncate(plain, STATUS_DESCRIPTION_LIMIT) });
  }

  /** None from a fork, whose branch may have any name. */
  private async pullsOf(branch: string): Promise<PullRequest[]> {
    return (await this.listPulls(branch)).filter(({ fork, headBranch }) => !fork && headBranch === branch);
  }

  /** An open one counts whoever opened it. An ended one counts only if it is ours, since anyone can copy a marker. */
  private async existing({ branch, marker }: NewPullRequest): Promise<PullRequest | undefined> {
    const pulls = await this.pullsOf(branch);
    const open = pulls.find(({ state }) => state === 'open');
    if (open || pulls.length === 0) return open;
    const self = await this.self();
    return pulls.find(({ author, description }) => author === self && hasMarker(description, marker));
  }

  /** A user's checkout is never written to. */
  private async branchesUrl({ remote }: Mirror): Promise<string> {
    return (await isCheckout(remote.url)) ? this.cloneUrl : remote.url;
  }
}
