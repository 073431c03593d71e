import type { CaseFile, DeclineReason, Incident, Shipment } from './case-file.ts';
import type { CommitAuthor } from './commit-author.ts';
import type { Proof } from './proof.ts';

export const APPROVAL_HOURS = 72;

/** The input of the `ship` workflow. */
export interface ShipRequest {
  incidentId: string;
  /** A person accepts a conditional or less confident verdict. */
  approved?: boolean;
  /** Id of the artifact that holds a diff which a person edited. */
  editedDiff?: string;
}

/** One run of the `ship` workflow. */
export interface ShipAttempt extends ShipRequest {
  attempt: string;
}

/** What one attempt is about to push. Any worker can rebuild the commit from it. */
export interface ShippingPlan {
  /** The head of the default branch, and the diff that applies there. */
  base: string;
  diff: string;
  /** Null until this very tree has been run. */
  proof: Proof | null;
  /** For a revision: the pass that made it, and the branch's tip, on top of which it is committed. */
  revision?: {
    pass: number;
    parent: string;
    /** The commit also has `base` as a parent. */
    merges?: boolean;
  };
  /** Whether a person wrote or changed the diff. */
  amended: boolean;
  /** As in the request that the plan was made for. */
  editedDiff?: string;
  message: string;
  date: string;
  /** Part of the commit's id, so it is settled before the push. Absent: warroom itself. */
  author?: CommitAuthor;
  /** The commit, once the branch holds it. */
  pushed: string | null;
}

/** warroom's open pull request, at `tip`, cannot be merged into the branch `base`, at `head`. */
export interface BaseConflict {
  tip: string;
  head: string;
  base: string;
  paths: string[];
  /** Why git's merge, or a doctor's, cannot be pushed. */
  obstacle?: string;
  /** Whether only a person can get past that. */
  final?: boolean;
  /** Whose tries were lost to something that may pass, such as a push that failed. */
  faults?: ('git' | 'doctor')[];
  /** How many of those the last look saw, so that a try which is reported twice counts once. */
  faultsAtLook?: number;
}

type Gated = Pick<CaseFile, 'judgement' | 'proof' | 'decision' | 'stoodDown' | 'cancelled' | 'retriedAs'> & {
  incident: Pick<Incident, 'approval'> & Partial<Pick<Incident, 'project'>>;
};

export type Declined = Extract<Shipment, { outcome: 'declined' }>;

export function declined(reason: DeclineReason, detail: string, branch: string | null = null): Declined {
  return { outcome: 'declined', reason, detail, branch };
}

/** Why the incident has no fix that anybody could approve, or null if it has one. */
export function whyNoFix({
  incident,
  judgement,
  proof,
}: Pick<Gated, 'judgement' | 'proof'> & Partial<Gated>): string | null {
  if (!judgement) return 'The investigation has not finished.';
  if (judgement.verdict === 'rejected' || judgement.verdict === 'inconclusive') {
    return `The verdict is ${judgement.verdict}.`;
  }
  if (incident?.project?.blind) return 'It is a case of an eval, which ships nothing.';
  return proof?.diff ? null : 'The diagnosis comes with no change to the code.';
}

/** Why the incident's own fix may not ship, or null if it may. No approval outweighs a stop. */
export function whyNotShip(file: Gated, approved = false): string | null {
  const { incident, judgement, decision } = file;
  const noFix = whyNoFix(file);
  if (noFix || !judgement) return noFix;
  if (file.cancelled) return 'The run was cancelled.';
  if (decision?.outcome === 'rejected') return 'A person rejected the fix.';
  if (approved || decision?.outcome === 'approved') return null;
  if (file.stoodDown) return file.stoodDown;
  if (judgement.verdict === 'conditional') return 'The verdict is conditional, so a person must approve it.';
  if (judgement.confidence !== 'high') return `Confidence is ${judgement.confidence}, so a person must approve it.`;
  return incident.approval?.required ? 'Every shipment waits for a person to approve it.' : null;
}

/** Whether a person's approval is all that the fix lacks. */
export function needsApproval(file: Gated): boolean {
  if (file.stoodDown || file.retriedAs) return false;
  return whyNotShip(file) !== null && whyNotShip(file, true) === null;
}

/** Whether a fresh proof is good enough to ship on. Tests may break only if a person approved just those. */
export function stillHolds(fresh: Proof, approved: Proof | null): boolean {
  if (fresh.outcome === 'proven' || fresh.outcome === 'unproven') return true;
  const accepted = approved?.tests?.newFailures ?? [];
  return fresh.outcome === 'breaks-tests' && (fresh.tests?.newFailures ?? []).every((name) => accepted.includes(name));
}
