/** What the frozen reproduction did on a commit. `not-run` says nothing about the fix. */
export interface Rerun {
  outcome: 'passes' | 'fails' | 'not-run';
  /** One sentence. */
  detail: string;
}

export interface MergeCheck extends Rerun {
  /** Null if it could not be fetched. */
  commit: string | null;
}

/** The bug is back after its fix was merged, or never left. */
export interface Relapse {
  /** How that showed, in a sentence or two. */
  detail: string;
  /** The incident that took the bug up again. */
  incident: string | null;
  /** Set once the ticket has been reopened, so that a person may close it again for good. */
  reopened?: true;
}

/** For the incident that follows a relapse: the earlier fix that did not hold. */
export interface FailedFix {
  incident: string;
  pullRequest: string;
  commit: string;
  detail: string;
}

/** An entry in a project's list of merged fixes. */
export interface MergedFix {
  incidentId: string;
  /** Its reproduction's tests, or else the reproduction itself. */
  checks: string[];
}
