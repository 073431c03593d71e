import type { Mirror } from '../git/mirror.ts';
import type { Remote } from '../git/remote.ts';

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

/**
 * Where branches and pull requests go. An `ensure` may be repeated after a kill at any point.
 * A RetryLaterError is worth another try; a UsageError is final.
 */
export interface Forge {
  /** What git needs to reach the repository. Open the project's mirror with them. */
  credentials?: Remote['credentials'];
  /** Makes `branch` hold `commit`. It never forces, and never writes to the default branch. */
  ensureBranch(mirror: Mirror, branch: string, commit: string, signal?: AbortSignal): Promise<void>;
  /** The branch's open pull request, else its latest. */
  findPullRequest(branch: string): Promise<PullRequest | null>;
  /** One that a person has since closed or merged is returned as it is, never opened again. */
  ensurePullRequest(request: NewPullRequest): Promise<PullRequest>;
  /** How a person gets the branch, where no forge hosts it. */
  fetchCommand(mirror: Mirror, branch: string): string | null;
}

export function markerComment(marker: string): string {
  return `<!-- warroom:${encodeURIComponent(marker).replaceAll('--', '%2D%2D')} -->`;
}
