// Where an incident stands. Every page, list, message and JSON value takes it from here.
import type { CaseFile, Verdict } from './case-file.ts';
import { whyStopped } from './decisions.ts';
import { awaitsAnswer } from './reporter-question.ts';
import { needsApproval } from './shipping.ts';

export type Tone = 'good' | 'warn' | 'bad' | 'busy' | 'quiet';

/** `label` is for a list, and `headline` for the incident's own page or report. */
export const STATES = {
  investigating: { tone: 'busy', label: 'Running', headline: 'Investigating' },
  stopping: { tone: 'busy', label: 'Stopping', headline: 'Stopping' },
  shipping: { tone: 'busy', label: 'Shipping', headline: 'Shipping the fix' },
  reporting: { tone: 'busy', label: 'Reporting', headline: 'Reporting the outcome' },
  'did-not-hold': { tone: 'bad', label: 'Did not hold', headline: 'The merged fix did not hold' },
  merged: { tone: 'good', label: 'Merged', headline: 'The fix is merged' },
  'closed-unmerged': { tone: 'bad', label: 'Closed unmerged', headline: 'The pull request was closed unmerged' },
  stalled: { tone: 'warn', label: 'Stalled', headline: 'The pull request needs a person' },
  'in-pull-request': { tone: 'good', label: 'Pull request', headline: 'A fix is in a pull request' },
  'on-branch': { tone: 'good', label: 'On a branch', headline: 'A fix is on a branch' },
  'draft-pull-request': { tone: 'warn', label: 'Draft pull request', headline: 'A draft fix is in a pull request' },
  'draft-branch': { tone: 'warn', label: 'Draft on a branch', headline: 'A draft fix is on a branch' },
  retried: { tone: 'quiet', label: 'Retried', headline: 'A later attempt has taken over' },
  'stood-down': { tone: 'quiet', label: 'Stood down', headline: 'No fix is needed after all' },
  cancelled: { tone: 'quiet', label: 'Cancelled', headline: 'Cancelled' },
  covered: { tone: 'good', label: 'Already fixed', headline: 'An open pull request already fixes this' },
  'turned-down': { tone: 'quiet', label: 'Turned down', headline: 'The fix was turned down' },
  declined: { tone: 'warn', label: 'Shipping failed', headline: 'The fix could not be shipped' },
  'awaiting-answer': { tone: 'warn', label: 'Awaits an answer', headline: "Waiting for the reporter's answer" },
  failed: { tone: 'bad', label: 'Failed', headline: 'The run could not finish' },
  'tests-pass': { tone: 'quiet', label: 'Tests pass', headline: 'No test fails' },
  'no-fix-held': { tone: 'bad', label: 'No fix held', headline: 'No fix held up' },
  inconclusive: { tone: 'quiet', label: 'Inconclusive', headline: 'No fix was established' },
  'awaiting-approval': { tone: 'warn', label: 'Awaits approval', headline: 'A fix awaits your approval' },
  unshipped: { tone: 'warn', label: 'Not shipped', headline: 'A fix is ready, and has not shipped' },
  diagnosed: { tone: 'warn', label: 'Cause found', headline: 'The cause is known, and there is no diff' },
} as const satisfies Record<string, { tone: Tone; label: string; headline: string }>;

export type IncidentState = keyof typeof STATES;
export const INCIDENT_STATES = Object.keys(STATES) as [IncidentState, ...IncidentState[]];

/** What has happened to an incident. It is small, so a list can read it for a whole page at once. */
export type Course = Pick<
  CaseFile,
  | 'finishedAt'
  | 'shipment'
  | 'shipping'
  | 'decision'
  | 'cancelled'
  | 'retriedAs'
  | 'stoodDown'
  | 'cover'
  | 'question'
  | 'failure'
  | 'tests'
  | 'aftermath'
  | 'relapse'
>;

const AFTERMATHS = { merged: 'merged', closed: 'closed-unmerged', stalled: 'stalled' } as const;

function whileRunning(course: Course): IncidentState {
  if (course.shipping) return 'shipping';
  if (course.shipment?.outcome !== 'shipped' && whyStopped(course)) return 'stopping';
  return course.shipment ? 'reporting' : 'investigating';
}

function onceShipped({ relapse, aftermath, shipment }: Course): IncidentState | null {
  if (relapse) return 'did-not-hold';
  if (aftermath) return AFTERMATHS[aftermath.outcome];
  if (shipment?.outcome !== 'shipped') return null;
  if (shipment.fetchCommand) return shipment.draft ? 'draft-branch' : 'on-branch';
  return shipment.draft ? 'draft-pull-request' : 'in-pull-request';
}

/** The first rule that fits decides. Null if a sound diagnosis is left, whose state only the whole case tells. */
export function stateOfCourse(course: Course, verdict: Verdict | null): IncidentState | null {
  if (!course.finishedAt) return whileRunning(course);
  const shipped = onceShipped(course);
  if (shipped) return shipped;
  if (course.shipping) return 'shipping';
  if (course.retriedAs || (course.question?.ending && 'next' in course.question.ending)) return 'retried';
  if (course.stoodDown) return 'stood-down';
  if (course.cancelled) return 'cancelled';
  if (course.cover) return 'covered';
  if (course.decision?.outcome === 'rejected') return 'turned-down';
  if (course.shipment?.outcome === 'declined') return 'declined';
  if (awaitsAnswer(course)) return 'awaiting-answer';
  if (verdict === 'validated' || verdict === 'conditional') return null;
  if (course.failure) return 'failed';
  if (course.tests?.outcome === 'green') return 'tests-pass';
  return verdict === 'rejected' ? 'no-fix-held' : 'inconclusive';
}

export function stateOf(file: CaseFile): IncidentState {
  const state = stateOfCourse(file, file.judgement?.verdict ?? null);
  if (state) return state;
  if (needsApproval(file)) return 'awaiting-approval';
  return file.proof?.diff ? 'unshipped' : 'diagnosed';
}

/** The state that a run is about to end in. Its ticket and its team are told a moment before it finishes. */
export function finalStateOf(file: CaseFile): IncidentState {
  return stateOf({ ...file, finishedAt: file.finishedAt ?? 'now' });
}

/** Without a forge, a file on this machine stands in for the pull request. */
export function isLocalBranch({ url }: { url: string }): boolean {
  return !/^https?:/.test(url);
}

/** The state in a sentence without a full stop. */
export function headlineOf(file: CaseFile, state = stateOf(file)): string {
  const { headline } = STATES[state];
  if (state === 'shipping' && file.decision?.outcome === 'approved') return 'Shipping the approved fix';
  if (state === 'covered' && file.cover && isLocalBranch(file.cover)) return 'A local branch already fixes this';
  const isProven = (state === 'in-pull-request' || state === 'on-branch') && file.proof?.outcome === 'proven';
  return isProven ? headline.replace('A fix', 'A proven fix') : headline;
}

/** Whether a person can approve or reject the fix, as they also can after its shipping has failed. */
export function awaitsDecision(file: CaseFile): boolean {
  const state = stateOf(file);
  return state === 'awaiting-approval' || (state === 'declined' && needsApproval(file));
}
