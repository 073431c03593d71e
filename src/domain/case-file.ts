import type { FailedFix, MergeCheck, Relapse } from './after-merge.ts';
import type { AgentDefinition, AgentOutcome, Limits } from './agent.ts';
import type { Usage } from './budget.ts';
import type { RegressionReport, Suspect } from './evidence.ts';
import type { TestSurvey } from './failing-tests.ts';
import type { FlagAnswer, FlagClearance } from './flag-clearance.ts';
import type { Attempt } from './objection.ts';
import type { Project } from './project.ts';
import type { Proof } from './proof.ts';
import type { IncidentAlert } from './release.ts';
import type { ReporterQuestion } from './reporter-question.ts';
import type { Reproduction } from './reproduction.ts';
import type { Thread } from './thread.ts';

export type Severity = 'p0' | 'p1' | 'p2';
export type Confidence = 'high' | 'medium' | 'low';
export const VERDICTS = ['validated', 'conditional', 'rejected', 'inconclusive'] as const;
export type Verdict = (typeof VERDICTS)[number];
export type IncidentStatus = 'closed' | 'conditional' | 'open';

/** What was asked and under which settings, fixed at intake so that a config change cannot alter a run midway. */
export interface Incident {
  id: string;
  slug: string;
  /** `YYYY-MM-DD-SLUG`, made unique: the stem of the document and of the branch. */
  name: string;
  title: string;
  complaint: string;
  /** The rest of the complaint, if it is a ticket. */
  thread?: Thread;
  ticket: string | null;
  /** Its page, where an outside tracker holds it. */
  ticketUrl?: string | null;
  /** Whether the ticket is in a tracker that warroom updates, rather than a mere reference. */
  tracked?: boolean;
  /** The way in, if no operator asked for the run directly. */
  via?: 'label' | 'alert' | 'sweep' | 'chat' | 'build' | 'comment';
  /** The project's failing tests give it its complaint and its reproduction. */
  fromTests?: boolean;
  /** Its place in the queue. */
  urgency?: Severity;
  /** ISO 8601, as are all times in the case file. */
  openedAt: string;
  project: Project;
  base: string;
  /** Set if an alert filed its ticket. */
  alert?: IncidentAlert;
  good: string | null;
  ship: boolean;
  /** Whether every shipment waits for a person, and for how long an approval is awaited. */
  approval?: { required: boolean; hours: number };
  /** `provider/id`, or null to work without a model. */
  model: string | null;
  fallbackModel: string | null;
  roster: AgentDefinition[];
  limits: { agent: Limits; incident: Limits; retries: number; bisectMinutes: number };
}

export interface Classification {
  surface: string;
  severity: Severity;
  doctors: string[];
  reason: string;
}

/** A quote that code has found in its source. */
export type Citation =
  | { kind: 'file'; path: string; line: number; quote: string }
  | { kind: 'tool'; tool: string; ref: string; quote: string };

export interface Finding {
  /** The doctor's name and the pass, such as `backend-doctor-1`. */
  id: string;
  doctor: string;
  pass: number;
  rootCause: string;
  confidence: Confidence;
  evidence: Citation[];
  /** Most likely first. */
  otherHypotheses: string[];
  missingEvidence: string[];
  /** What to ask the reporter, if the bug cannot be reproduced. */
  question?: string;
  reproduction: Reproduction | null;
  /** Offered beside a given reproduction, in case that turns out unusable. It is untried, and `patch` has its files. */
  spareReproduction?: Reproduction;
  /** Applies at the base, and leaves out the reproduction's files. */
  patch: string | null;
  /** What the patch does, in a few words. */
  fixTitle?: string | null;
  verifyPlan: string[];
  deferTo: string | null;
  /** Why the fix is right in spite of the flags that its doctor was told of. */
  flagAnswers?: FlagAnswer[];
  /** The full id of the commit that the doctor takes for the culprit. */
  suspectCommit?: string;
  /** These four make the diagnosis where there is no other finding. */
  fixSummary?: string;
  productionImpact?: string;
  migrationSafety?: string;
  rollout?: string;
}

export interface Synthesis {
  rootCause: string;
  /** Ids of the findings that each part rests on. `fix` is the one whose patch is the candidate. */
  sources: { rootCause: string[]; fix: string | null; verifyPlan: string[] };
  /** Set if the candidate is `sources.fix` together with the fixes of other findings. */
  combined?: { findings: string[]; patch: string };
  evidence: Citation[];
  fixSummary: string;
  /** What the fix does, in a few words. Without it, the chosen finding's counts, unless `combined`. */
  fixTitle?: string | null;
  productionImpact: string | null;
  migrationSafety: string | null;
  rollout: string | null;
  verifyPlan: string[];
  openQuestions: string[];
}

/** Whether the runs showed the very case that the ticket gives, only one like it, or neither. */
export const TICKET_CASES = ['reproduced', 'variant', 'not-reproduced'] as const;
export type TicketCase = (typeof TICKET_CASES)[number];

/** The validator's opinion, before the proof has had its say. */
export interface Opinion {
  verdict: Exclude<Verdict, 'inconclusive'>;
  confidence: Confidence;
  reasoning: string;
  objections: string[];
  condition: string | null;
  /** Doctors who should look again. */
  redispatch: string[];
  /** The reproduction does not capture the complaint. Only one that a model wrote can be set aside for this. */
  reproductionIsWrong?: boolean;
  ticketCase?: TicketCase;
  /** All that it ran. The harness takes this from the tool calls, and not from the model's account. */
  attempts?: Attempt[];
  cleared?: FlagClearance[];
  /** Weaknesses that do not stop the fix. */
  risks?: string[];
}

export interface Judgement {
  verdict: Verdict;
  confidence: Confidence | null;
  /** `proof`: there was no model, or the proof overruled it. `machinery`: nothing could be judged. */
  decidedBy: 'validator' | 'proof' | 'machinery';
  reasoning: string;
  objections: string[];
  /** What an operator must check before a conditional fix ships. */
  condition: string | null;
  /** Absent if nobody has said. */
  ticketCase?: TicketCase;
}

/** Feedback on an open pull request that goes back to the doctors. */
export interface Revision {
  /** By the id of the failed checks or of the review, so that each is answered once. */
  feedback: Record<string, string>;
  /** The branch's tip, and the commit of the default branch that it builds on. */
  tip: string;
  base: string;
  /** For a conflict: the patch at `base` that the doctors start from, with git's markers in it. */
  merge?: string;
  /** Where it differs from the incident's, as after a merge that changed its files. */
  reproduction?: Reproduction;
}

export interface Note {
  author: string;
  text: string;
}

/** Who gave an order, and why. */
export interface Remark {
  by: string | null;
  reason: string | null;
}

export interface Decision extends Remark {
  outcome: 'approved' | 'rejected' | 'expired';
  /** The fix that the person saw, if they named it. */
  tree?: string;
}

/** One end of a retry: the other incident, and who asked for it. */
export interface RetryLink {
  id: string;
  /** Null until that incident is stored. */
  name: string | null;
  by: string | null;
}

/** `asked`: a shipment is under way, and can be stopped. `pushing`: it is too late for that. */
export type ShippingStage = 'asked' | 'pushing';

/** An open pull request whose change already makes the reproduction pass. */
export interface CoveringPullRequest {
  number: number | null;
  url: string;
  branch: string;
}

/** How the pull request ended; `stalled` is feedback that warroom could not answer. */
export interface PullRequestOutcome {
  outcome: 'merged' | 'closed' | 'stalled';
  detail: string;
}

/** One round of doctors, synthesis, proof and validation. A part is null if the round ended before it. */
export interface Pass {
  /** Set if the pass answers feedback on the pull request, rather than the complaint. */
  revision?: Revision;
  synthesis: Synthesis | null;
  proof: Proof | null;
  opinion: Opinion | null;
  judgement: Judgement | null;
}

export type DeclineReason =
  | 'precondition'
  | 'worktree-setup'
  | 'apply-failed'
  | 'verify-failed'
  | 'hook-failed'
  | 'push-failed'
  | 'pr-create-failed';

export type Shipment =
  | {
      outcome: 'shipped';
      url: string;
      branch: string;
      commit: string;
      draft: boolean;
      /** How to get the branch, where no forge hosts it. */
      fetchCommand: string | null;
    }
  | { outcome: 'declined'; reason: DeclineReason; detail: string; branch: string | null }
  | { outcome: 'skipped'; detail: string };

export type Delivery = { outcome: 'posted'; ref: string } | { outcome: 'failed' | 'skipped'; detail: string };

export interface AgentSummary {
  id: string;
  name: string;
  role: AgentDefinition['role'];
  /** Null while it runs. */
  outcome: AgentOutcome | null;
}

export interface TimelineEvent {
  at: string;
  actor: string;
  text: string;
}

export interface RelatedIncident {
  id: string;
  name: string;
  verdict: Verdict;
  rootCause: string;
  /** An earlier attempt at this very report, and so no sign that the bug recurs. */
  ownAttempt?: boolean;
}

/** Everything known about one incident. The document, the pull request and the reports are views of it. */
export interface CaseFile {
  incident: Incident;
  tests?: TestSurvey | null;
  related: RelatedIncident[];
  classification: Classification | null;
  suspects: Suspect[];
  reproduction: Reproduction | null;
  regression: RegressionReport | null;
  /** Every doctor that ran, the regression doctor included. */
  doctors: string[];
  agents: AgentSummary[];
  findings: Finding[];
  passes: Pass[];
  /** The final word, and null until there is one. */
  judgement: Judgement | null;
  /** The candidate that counts: the last one proven, by the shipper if it had to prove again. */
  proof: Proof | null;
  synthesis: Synthesis | null;
  /** Whether the fix that was pushed is a person's edit, which no validator has seen. */
  amended?: boolean;
  /** Why the run could not finish, if it could not. */
  failure?: string | null;
  cancelled?: boolean;
  cancelledBy?: Remark | null;
  shipping?: ShippingStage | null;
  retryOf?: RetryLink | null;
  retriedAs?: RetryLink | null;
  /** Why a red build's incident is not needed after all. */
  stoodDown?: string | null;
  cover?: CoveringPullRequest | null;
  /** What warroom's own review of the culprit had said. */
  hindsight?: string | null;
  notes?: Note[];
  question?: ReporterQuestion | null;
  decision?: Decision | null;
  aftermath?: PullRequestOutcome | null;
  afterMerge?: MergeCheck | null;
  relapse?: Relapse | null;
  failedFix?: FailedFix | null;
  shipment: Shipment | null;
  delivery: Delivery | null;
  /** What happened to the ticket, in a few words. */
  ticketOutcome: string | null;
  usage: Usage & { reproRuns: number; bisectRuns: number };
  timeline: TimelineEvent[];
  finishedAt: string | null;
}

/** What the `incident` workflow needs to know to steer. */
export interface OpenedIncident {
  /** `opened` is a new investigation. The others concern the earlier incident of the same ticket. */
  admission: 'opened' | 'joined' | 'ignored' | 'ship-again';
  id: string;
  title: string;
  tracked: boolean;
  hasModel: boolean;
  maxRetries: number;
  /** False if it stops at the document. Runs of release 0.1.0 lack it. */
  ships?: boolean;
  /** Whether it has a reporter to ask. Runs of release 0.1.0 lack it. */
  mayAsk?: boolean;
  fromTests?: boolean;
}

/** What the survey tells the workflow. */
export interface Scene {
  /** False if a rule can choose the first doctor. */
  needsClassifier: boolean;
  /** Whether two of the project's commands can run at once without disturbing each other. */
  sideBySide: boolean;
  historyWaitMs: number;
  /** A retry has taken over the doctors' findings. */
  diagnosed?: boolean;
}

/** `no-bug`: the reproduction passes on the base. `stopped`: the search can be taken up again. */
export type SearchEnding = 'finished' | 'no-bug' | 'stopped';

export interface HistoryStop {
  search: number;
  reason: string;
}

/** What the `incident` workflow returns; the rest is in the store. */
export interface IncidentResult {
  id: string;
  admission: OpenedIncident['admission'];
  /** Null while the incident that was joined runs. */
  verdict: Verdict | null;
  document: string;
  pullRequest: string | null;
}

export const REGRESSION_DOCTOR = 'regression-doctor';

export function statusOf(judgement: Judgement | null): IncidentStatus {
  if (judgement?.verdict === 'validated') return 'closed';
  return judgement?.verdict === 'conditional' ? 'conditional' : 'open';
}

/** The pass whose diagnosis counts. It is found by value, since a case is copied to be redacted or published. */
export function decidingPass({ passes, synthesis }: Pick<CaseFile, 'passes' | 'synthesis'>): Pass | undefined {
  return passes.findLast((pass) => JSON.stringify(pass.synthesis) === JSON.stringify(synthesis));
}

/** What a person should weigh before merging: the last validator's risks, then the doctors' questions. */
export function openQuestionsOf(file: CaseFile): string[] {
  return [...(decidingPass(file)?.opinion?.risks ?? []), ...(file.synthesis?.openQuestions ?? [])];
}

/** The earlier incidents which suggest that the bug recurs. */
export function recurrencesOf({ related }: Pick<CaseFile, 'related'>): RelatedIncident[] {
  return related.filter(({ ownAttempt }) => !ownAttempt);
}

export function retriesOf(file: Pick<CaseFile, 'passes'>): number {
  return Math.max(0, file.passes.filter(({ revision }) => !revision).length - 1);
}
