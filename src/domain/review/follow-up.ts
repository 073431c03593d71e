import type { TrackedFinding } from './finding.ts';

/** What somebody other than warroom wrote on the pull request. */
export interface OtherComment {
  author: string;
  body: string;
  url: string;
  /** Empty in the conversation. */
  path: string;
  /** Null where it is on no line, or that line has changed since. */
  line: number | null;
  /** The identity of the finding on whose thread it is a reply. */
  answers: string | null;
}

/** Digests of a change. They hold no line number and no commit, so a rebase or a force-push alone alters none. */
export interface ChangeDigests {
  /** Of all else that decides what reviewers say. */
  terms: string;
  files: { path: string; diff: string; edits: string[] }[];
}

/** What a review takes over from that of the push before. */
export interface CarriedOver {
  reviewId: string;
  /** Files whose change is the same, and was read. */
  paths: string[];
  /** The identities of that review's findings in those files. */
  findings: TrackedFinding['identity'][];
  /** In the other files: the first and last line of each edit that is new. */
  newLines: { path: string; ranges: [number, number][] }[];
}

/** What became of one reviewer's findings. */
export interface ReviewerStats {
  reviewer: string;
  found: number;
  fixed: number;
  dismissed: number;
}
