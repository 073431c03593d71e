import type { Mirror } from '../../workspace/git/mirror.ts';
import type { Remote } from '../../workspace/git/remote.ts';

export interface PullRequest {
  url: string;
  state: 'open' | 'closed' | 'merged';
  /** Also true where a repository has no drafts and the title says it instead. */
  draft: boolean;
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

export interface OpenPullRequest {
  /** Null on the local forge. */
  number: number | null;
  url: string;
  branch: string;
}

export interface PullRequestStatus {
  state: PullRequest['state'];
  url: string;
  /** The branch's latest commit, which the checks are about. */
  head: string;
  /** `failed` as soon as one has, though others may still run. Only an open pull request has checks and requests. */
  checks: 'none' | 'pending' | 'passed' | 'failed';
  failedChecks: { name: string; detail: string }[];
  /** From people with write access. A request stands, under the same id, until its author withdraws or renews it. */
  changesRequested: { id: string; author: string; text: string }[];
}

/**
 * Where branches and pull requests go. An `ensure` may be repeated after a kill at any point.
 * A RetryLaterError is worth another try; a UsageError is final.
 */
export interface Forge {
  /** Whether a service holds the pull requests, where people and checks can answer them. */
  readonly hosted: boolean;
  /** What git needs to reach the repository. Open the project's mirror with them. */
  credentials?: Remote['credentials'];
  /** Makes `branch` hold `commit`. It never forces, and never writes to the default branch. */
  ensureBranch(mirror: Mirror, branch: string, commit: string, signal?: AbortSignal): Promise<void>;
  /** The branch's open pull request, else its latest. */
  findPullRequest(branch: string): Promise<PullRequest | null>;
  /** One that a person has since closed or merged is returned as it is, never opened again. */
  ensurePullRequest(request: NewPullRequest): Promise<PullRequest>;
  /** Those from the repository's own branches, never from forks. */
  listOpenPullRequests(branchPrefix: string): Promise<OpenPullRequest[]>;
  /** The branch's tip, brought into the mirror; null if there is no such branch. */
  fetchBranch(mirror: Mirror, branch: string): Promise<string | null>;
  pullRequestStatus(mirror: Mirror, branch: string): Promise<PullRequestStatus | null>;
  /** Comments on the branch's pull request, unless a comment with this key is there. `text` is escaped Markdown. */
  ensureComment(branch: string, comment: { key: string; text: string }): Promise<void>;
  /** How a person gets the branch, where no forge hosts it. */
  fetchCommand(mirror: Mirror, branch: string): Promise<string | null>;
}

export function markerComment(marker: string): string {
  return `<!-- warroom:${encodeURIComponent(marker).replaceAll('--', '%2D%2D')} -->`;
}

/** `text` with an invisible mark by which it is found again. */
export function marked(text: string, marker: string): string {
  return `${text.trimEnd()}\n\n${markerComment(marker)}\n`;
}
