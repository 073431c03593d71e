import type { FailedFix, MergeCheck, MergedFix, Relapse } from './after-merge.ts';
import type { Breakage } from './build.ts';
import type {
  Classification,
  CoveringPullRequest,
  Decision,
  Delivery,
  Finding,
  HistoryStop,
  Judgement,
  Note,
  Opinion,
  PullRequestOutcome,
  RelatedIncident,
  Remark,
  RetryLink,
  Revision,
  Shipment,
  ShippingStage,
  Synthesis,
} from './case-file.ts';
import type { EvalRecords } from './eval/eval.ts';
import type { RegressionReport, Suspect } from './evidence.ts';
import type { TestSurvey } from './failing-tests.ts';
import type { Attempt } from './objection.ts';
import type { Proof, Timings } from './proof.ts';
import type { ReporterQuestion } from './reporter-question.ts';
import type { Reproduction } from './reproduction.ts';
import type { IncidentRequest } from './request.ts';
import type { ReviewRecords } from './review/records.ts';
import type { BaseConflict, ShippingPlan, ShipRequest } from './shipping.ts';
import type { SweepRecords } from './sweep/records.ts';

/** What the store keeps for a run, by kind. These shapes are a stored format: change them only by addition. */
export interface RecordKinds extends EvalRecords, ReviewRecords, SweepRecords {
  artifact: string;
  /** Under a commit's id in place of a run's: a git pack, in base64, for workers that cannot fetch that commit. */
  pack: string;
  memo: { value: unknown };
  /** What was asked, for a retry. */
  request: IncidentRequest;
  tests: TestSurvey;
  related: RelatedIncident[];
  suspects: Suspect[];
  classification: Classification;
  /** Null once the last one has been set aside. */
  reproduction: Reproduction | null;
  /** By pass. */
  regression: RegressionReport;
  /** By the finding's id. */
  finding: Finding;
  /** These four are by pass. */
  synthesis: Synthesis;
  proof: Proof;
  opinion: Opinion;
  judgement: Judgement;
  /** A run that the validator objected with, and its ruling. By the pass and the run's number. */
  objection: Attempt;
  /** Why the run could not finish. Null once it has gone on after all. */
  failure: string | null;
  /** By topic: the latest that agents at work should know. */
  update: string;
  'history-stop': HistoryStop;
  /** Whether a doctor's fix is proven and still stands, so that no reversal is needed. */
  'better-fix': boolean;
  /** Under an id of the project in place of a run's. */
  timings: Timings;
  /** By attempt. */
  'shipping-plan': ShippingPlan;
  shipment: Shipment;
  delivery: Delivery;
  /** By the model that would not take the complaint's screenshots. */
  'images-refused': true;
  /** False once a person has asked to ship after all. */
  cancelled: boolean;
  'cancelled-by': Remark;
  /** Null once the attempt has ended or was stopped. */
  shipping: ShippingStage | null;
  /** What the latest attempt was asked to ship, for a retry. */
  'ship-request': ShipRequest;
  'retry-of': RetryLink;
  /** Null if the retry could not start. */
  'retried-as': RetryLink | null;
  /** The attempt whose work this one goes on with. Null if it begins from the start. */
  resumes: string | null;
  /** The incident under whose id the search of the history remembers its runs, if that is an earlier attempt. */
  'search-memory': string;
  /** A row to write, which holds off others until the transaction ends. */
  lock: true;
  /** Why a red build's incident is not needed after all. */
  'stood-down': string;
  /** Under an id of the project in place of a run's, and by the incident's id. */
  breakage: Breakage;
  cover: CoveringPullRequest;
  hindsight: string;
  question: ReporterQuestion;
  /** By a key of the sender's, so that a repeated signal leaves one. */
  note: Note;
  decision: Decision;
  'ticket-outcome': string;
  /** By pass. */
  revision: Revision;
  /** By the branch's tip. */
  conflict: BaseConflict;
  aftermath: PullRequestOutcome;
  'after-merge': MergeCheck;
  relapse: Relapse;
  'failed-fix': FailedFix;
  /** Under an id of the project in place of a run's, and by the incident's id. */
  'merged-fix': MergedFix;
  /** Digests of the versions of the document that warroom wrote, to tell them from a person's edit. */
  'document-versions': string[];
}
