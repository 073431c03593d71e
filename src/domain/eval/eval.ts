import type { Project } from '../project.ts';

/** What was asked, fixed when the eval opens. */
export interface Eval {
  id: string;
  openedAt: string;
  /** `bugs`: an incident for each case. `reviews`: a review of the commit that caused it. `list`: only mining. */
  mode: 'bugs' | 'reviews' | 'list';
  project: Project;
  /** Whether the set-up and test commands are read from each commit's manifests. */
  detectsCommands: boolean;
  /** `provider/id`, or null for no model. */
  models: (string | null)[];
  wanted: number;
  /** The commits to try, likeliest first. */
  candidates: string[];
  /** The user named them. */
  named: boolean;
  parallel: number;
  budget: { dollars: number; dollarsEach: number; tokensEach: number };
}

/** The commit that last wrote the lines which a fix changes, and where they stood in that commit. */
export interface Cause {
  commit: string;
  lines: { path: string; line: number }[];
}

/** A real fix whose tests fail on its parent. */
export interface MinedBug {
  commit: string;
  parent: string;
  subject: string;
  setup: string | null;
  test: string | null;
  /** The tests that the fix turns green. */
  tests: string[];
  symptom: string;
  /** A word that the tests use and that only the fix brings, which nobody could guess. */
  newName: string | null;
  cause: Cause | null;
}

export interface PassedOver {
  commit: string;
  subject: string;
  reason: string;
}

export interface EvalCase extends Omit<MinedBug, 'symptom'> {
  complaint: string;
  /** The ticket that the complaint is. Null if it is the tests' symptom. */
  ticket: string | null;
}

/** One case with one model, each by its place in the eval's list. */
export interface EvalRunRef {
  evalId: string;
  case: number;
  model: number;
}

/** `not-run` and `over-budget` say nothing about the model, and count in no rate. */
export type CaseOutcome = 'resolved' | 'unresolved' | 'no-fix' | 'caught' | 'missed' | 'not-run' | 'over-budget';

export interface CaseResult {
  outcome: CaseOutcome;
  detail: string;
  /** The id of its incident or review, if one was opened. */
  runId: string | null;
  /** warroom's own. */
  verdict: string | null;
  /** The commit that warroom blamed, and what the hidden tests say of that. */
  culprit: { commit: string; check: 'confirmed' | 'wrong' | 'unchecked' } | null;
  /** Null if the model's price is unknown. */
  costUsd: number | null;
  inputTokens: number;
  outputTokens: number;
  seconds: number;
}

export interface EvalRecords {
  /** Under an id of the repository and its commands in place of a run's, and by the commit. */
  'mined-commit': MinedBug | PassedOver;
  /** By the commit. */
  'eval-candidate': MinedBug | PassedOver;
  'eval-cases': EvalCase[];
  /** By `resultKey`. */
  'eval-result': CaseResult;
}

export function isBug(mined: MinedBug | PassedOver): mined is MinedBug {
  return 'tests' in mined;
}

export function resultKey(ref: Omit<EvalRunRef, 'evalId'>): string {
  return `${ref.case}-${ref.model}`;
}

export function evalRunId(ref: EvalRunRef): string {
  return `${ref.evalId.slice(0, 30)}-${ref.case + 1}-${ref.model + 1}`;
}
