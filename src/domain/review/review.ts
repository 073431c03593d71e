import type { AgentDefinition, Limits } from '../agent.ts';
import type { AgentRef } from '../agent-run.ts';
import type { CommitInfo } from '../evidence.ts';
import type { Project } from '../project.ts';
import type { ReviewRules, SECOND_OPINION_NAMES } from '../project-review.ts';
import type { DismissingReply, ProjectDismissal } from './dismissal.ts';
import type { Contradiction, Finding, Participant, Priority, RejectedFinding, TrackedFinding } from './finding.ts';
import type { CarriedOver, OtherComment } from './follow-up.ts';
import type { Trial } from './trial.ts';

export type TargetKind = 'local' | 'branch' | 'range' | 'pull' | 'files' | 'audit' | 'daily';
export type SecondOpinionName = (typeof SECOND_OPINION_NAMES)[number];

export interface FileStatus {
  path: string;
  status: 'reviewed' | 'skipped' | 'failed';
  reason: string;
}

export const NO_ROOM = 'there was no room to show it';
/** How the reason begins for a file that is carried over. */
export const CARRIED_OVER = 'unchanged since review';

export interface ReviewedCommit extends CommitInfo {
  body: string;
  /** Why the daily review passed it over. */
  skipped?: string;
}

/** What is under review. The code is `head` with `patch` on top, which any worker can rebuild. */
export interface Scope {
  kind: TargetKind;
  /** For people, such as "feature against main". */
  title: string;
  /** Equal for successive reviews of the same work. */
  series: string;
  /** What the diff starts from; null where files are read whole, and before a first commit. */
  base: string | null;
  head: string;
  /** Id of the stored patch of uncommitted changes. */
  patch: string | null;
  /** Only these files; null for all that differ. */
  paths: string[] | null;
  /** Lock files to read all the same. */
  advisories?: string[];
  /** Files that are not read: most of a large audit's, and those that a snapshot cannot hold. */
  leftOut?: FileStatus[];
  /** Oldest first. */
  commits: ReviewedCommit[];
  branch: string | null;
  description: string;
  pull: { number: number; url: string; reference: string; trusted: boolean } | null;
  notes: string[];
}

/** A request, checked and fixed, so that a change of settings does not alter a review that is under way. */
export interface Review {
  id: string;
  /** Its folder: `NAME-YYYYMMDD-N`. */
  name: string;
  openedAt: string;
  project: Project;
  scope: Scope;
  ticket: string | null;
  model: string | null;
  fallbackModel: string | null;
  roster: AgentDefinition[];
  /** Empty to let the change decide. */
  reviewers: string[];
  secondOpinions: SecondOpinionName[];
  runsCode: boolean;
  post: boolean;
  debug: boolean;
  limits: { agent: Limits; review: Limits };
}

/** One reviewer's share of the work. */
export interface Task {
  key: string;
  reviewer: string;
  /** Index of the packet that it is shown. */
  packet: number;
  paths: string[];
  /** It looks across the batches of whole files. Its packet holds all of them, or none where they do not fit. */
  overview?: true;
}

export interface Plan {
  changedLines: number;
  /** The files of each opening message. All reviewers of one packet are sent the same one. */
  packets: string[][];
  tasks: Task[];
  skipped: FileStatus[];
  /** Files that should have been read, and for which there was no room. */
  overflow: string[];
  /** Files that an earlier review has read as they are. */
  carried?: FileStatus[];
  /** Reviewers with nothing to do. */
  idle: Participant[];
}

/** What reviewers are told beside the diff. */
export interface Background {
  conventions: { path: string; text: string }[];
  rules: ReviewRules;
  ticket: { id: string; title: string; body: string } | null;
  /** Faults in these files that an earlier review let through. */
  misses: Miss[];
  /** What earlier reviews of the same work found, each as it was last seen. */
  earlier: TrackedFinding[];
  /** The project's rulings that bear most on this change. Release 0.1.0 stored neither these nor the next two. */
  dismissals?: ProjectDismissal[];
  discussion?: Discussion;
  carried?: CarriedOver | null;
  notes: string[];
}

/** A pull request's comments. */
export interface Discussion {
  comments: OtherComment[];
  replies: DismissingReply[];
  /** The identities of the findings that have a thread of warroom's. */
  commented: string[];
}

export interface Miss {
  path: string;
  culprit: string;
  incidentId: string;
  rootCause: string;
}

export interface Requirement {
  requirement: string;
  status: 'met' | 'partly' | 'missing' | 'unclear';
  note: string;
}

export interface Submission {
  summary: string;
  doneWell: string[];
  requirements: Requirement[];
  findings: Finding[];
}

export interface Sifted {
  /** For the validator to judge. */
  candidates: Finding[];
  rejected: RejectedFinding[];
  contradictions: Contradiction[];
}

export interface Ruling {
  verdict: 'confirmed' | 'unconfirmed' | 'rejected';
  reason: string;
  priority: Priority | null;
  whyLower?: string;
  /** Quoted from the description or a commit message, as the validator has it. */
  intended?: string;
  /** The number of the finding that this one repeats. */
  repeats?: number;
  /** Of the reproduction that the validator mended or supplied. */
  trial?: Trial;
}

export type ReviewVerdict = 'approve' | 'changes-requested' | 'blocked' | 'incomplete';

export interface Outcome {
  verdict: ReviewVerdict;
  grade: number;
  summary: string;
  doneWell: string[];
  requirements: Requirement[];
  findings: TrackedFinding[];
  resolved: TrackedFinding[];
  rejected: RejectedFinding[];
  contradictions: Contradiction[];
  nitsLeftOut: number;
  files: FileStatus[];
  participants: Participant[];
  /** Why the review is not whole, a sentence each. */
  gaps: string[];
  notes: string[];
}

export type Posting =
  { outcome: 'posted'; url: string; newComments: number } | { outcome: 'superseded' | 'undelivered'; reason: string };

export interface FiledTicket {
  id: string;
  /** The identity of its finding. */
  finding?: string;
  title: string;
  url: string | null;
}

export type ReviewState = 'running' | 'finished' | 'superseded' | 'failed';

/** What the workflow needs to know of the review that it has opened. */
export interface OpenedReview {
  id: string;
  daily: boolean;
  post: boolean;
  /** Workflows that are reviewing an older push of the same pull request. */
  supersedes: string[];
}

/** The reviewers who are sent the same opening message. */
export interface Panel {
  reviewers: AgentRef[];
  /** How long the others wait for the first to fill the provider's cache. */
  headStartMs: number;
}

export interface Workload {
  reviewers: boolean;
  checks: boolean;
  /** Whether to prove the change by its tests. Absent in the histories of release 0.1.0. */
  proof?: boolean;
  /** The project's runs share a service, so reviewers wait for the checks. */
  checksFirst?: boolean;
  secondOpinions: SecondOpinionName[];
}

export interface ReviewResult {
  id: string;
  verdict: ReviewVerdict;
  report: string;
}

export function readsWholeFiles({ kind }: Pick<Scope, 'kind'>): boolean {
  return kind === 'files' || kind === 'audit';
}
