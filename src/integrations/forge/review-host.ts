import type { Anchor } from './anchors.ts';

/** A GitHub pull request or a GitLab merge request, as plain data. */
export interface HostedPull {
  number: number;
  url: string;
  title: string;
  description: string;
  author: string;
  state: 'open' | 'closed' | 'merged';
  draft: boolean;
  baseBranch: string;
  /** The commit that the host last compared against. */
  baseCommit: string;
  headBranch: string;
  head: string;
  fork: boolean;
  /** Whether the author could push to the repository. False where the host will not say. */
  authorCanWrite: boolean;
  /** Where the branch lives; null unless the pull request is open and lets us push to it. */
  pushUrl: string | null;
}

export interface OwnComment {
  id: number;
  kind: 'inline' | 'conversation' | 'review';
  body: string;
  url: string;
}

export interface InlineComment {
  anchor: Anchor;
  body: string;
}

export type Stance = 'comment' | 'approve' | 'request-changes';

export interface NewReview {
  body: string;
  stance: Stance;
  comments: InlineComment[];
}

/** Part of a review that the host found invalid. */
export interface Refusal {
  comments: InlineComment[];
  reason: string;
}

/**
 * The calls that a review makes of one repository's host. None of the writes is idempotent: use `postReview` and
 * `ensureComment`. A RetryLaterError is worth another try; a UsageError is final.
 */
export interface ReviewHost {
  readonly kind: 'github' | 'gitlab';
  /** Where git reaches the repository. */
  readonly gitUrl: string;
  credentials(): Promise<Record<string, string>>;
  /** The ref at which the repository keeps a pull request's head, also a fork's. */
  headRef(number: number): string;
  readPull(number: number): Promise<HostedPull>;
  /** The account that warroom posts as. */
  self(): Promise<string>;
  /** What that account wrote on the pull request, oldest first within each kind. */
  ownComments(pull: HostedPull): Promise<OwnComment[]>;
  submitReview(pull: HostedPull, review: NewReview): Promise<Refusal[]>;
  /** Adds a comment to the conversation, or rewrites the one with `id`. Returns its URL. */
  writeComment(pull: HostedPull, body: string, id?: number): Promise<string>;
}
