import type { CommitAuthor } from '../../domain/commit-author.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { Remote } from '../../workspace/git/remote.ts';
import type { ForgeNeeds, Permission } from '../http/permission.ts';
import type { Builds } from './builds.ts';
import type { Feedback } from './feedback.ts';

/** A pull request or a merge request, as plain data. */
export interface PullRequest {
  /** 0 on the local forge, which numbers nothing. */
  number: number;
  url: string;
  title: string;
  description: string;
  author: string;
  state: 'open' | 'closed' | 'merged';
  /** Also true where a repository has no drafts and the title says it instead. */
  draft: boolean;
  headBranch: string;
  /** The branch's latest commit. */
  head: string;
  fork: boolean;
  /** Absent on the local forge, where it is the default branch. */
  baseBranch?: string;
  /** Once it is merged: the commit that the merge, the squash or the rebase left on the base. */
  mergeCommit?: string;
}

export interface NewPullRequest {
  branch: string;
  /** The branch to merge into. */
  base: string;
  title: string;
  body: string;
  draft: boolean;
  /** Tells this pull request from any other that once used the branch: the incident's id, say. */
  marker: string;
}

export interface OwnComment {
  id: number;
  kind: 'inline' | 'conversation';
  body: string;
  url: string;
}

/**
 * Where branches, pull requests and comments go. An `ensure` may be repeated after a kill at any point.
 * A RetryLaterError is worth another try; a UsageError is final.
 */
export interface Forge {
  /** Whether a service holds the pull requests, where people and checks can answer them. */
  readonly hosted: boolean;
  /** Absent where warroom cannot read the forge's CI. */
  readonly builds?: Builds;
  /** What git needs to reach the repository. Open the project's mirror with them. */
  credentials?: Remote['credentials'];
  /** The token's account, under an address that the forge knows it by. */
  commitAuthor?(): Promise<CommitAuthor | undefined>;
  /** Whether the token has each permission that `needs` take, pushing aside. It writes nothing. */
  permissions?(needs: ForgeNeeds): Promise<Permission[]>;
  /** Asks for leave to push, and sends nothing. Returns the refusal, or null. */
  tryPush?(mirror: Mirror, signal?: AbortSignal): Promise<string | null>;
  /** Makes `branch` hold `commit`. It never forces, and never writes to the default branch. */
  ensureBranch(mirror: Mirror, branch: string, commit: string, signal?: AbortSignal): Promise<void>;
  /** The branch's tip, brought into the mirror; null if there is no such branch. */
  fetchBranch(mirror: Mirror, branch: string): Promise<string | null>;
  /** How a person gets the branch, where no service hosts it. */
  fetchCommand?(mirror: Mirror, branch: string): Promise<string>;
  /** The branch's open pull request, else its latest. */
  findPullRequest(branch: string): Promise<PullRequest | null>;
  /** One that a person has since closed or merged is returned as it is, never opened again. */
  ensurePullRequest(request: NewPullRequest): Promise<PullRequest>;
  /** Those from the repository's own branches, never from forks. */
  listOpenPullRequests(branchPrefix: string): Promise<PullRequest[]>;
  /** Only an open pull request has feedback. */
  pullRequestStatus(mirror: Mirror, branch: string): Promise<(PullRequest & Feedback) | null>;
  /** What warroom's own account wrote on the pull request, oldest first within each kind. */
  ownComments(pull: PullRequest): Promise<OwnComment[]>;
  /** Adds a comment, or rewrites the one with `id`, and returns its URL. Not safe to repeat: use `ensureComment`. */
  writeComment(pull: PullRequest, body: string, id?: number): Promise<string>;
}
