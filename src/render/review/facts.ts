// What every view says about a review, as plain text that each view escapes in its own way.
import {
  type Finding,
  type Participant,
  PRIORITIES,
  type Priority,
  type TrackedFinding,
} from '../../domain/review/finding.ts';
import type { FileStatus, Outcome } from '../../domain/review/review.ts';
import { counted } from '../../domain/review/verdict.ts';
import { type ConcludedReview, hadNothingToReview, isGraded } from '../../domain/review/view.ts';
import { plural } from '../../domain/text.ts';

const MEANING: Record<Priority, string> = { P0: 'blocks', P1: 'urgent', P2: 'limited', P3: 'minor' };

export function placeOf({ path, line }: Pick<Finding, 'path' | 'line'>): string {
  return path && `${path}:${line}`;
}

export function verdictOf(outcome: Outcome): string {
  const { verdict, grade } = outcome;
  const words = verdict.replace('-', ' ');
  if (isGraded(outcome)) return `${words}, grade ${grade} of 5`;
  if (verdict === 'blocked' || verdict === 'changes-requested')
    return `${words}, with no grade since no file was reviewed`;
  return hadNothingToReview(outcome) ? 'nothing to review, so no grade' : 'incomplete, so no grade';
}

/** The reviewers and checks that had something to do. A reviewer is skipped only for want of files or of a model. */
export function activeParticipants({ participants }: Outcome): Participant[] {
  return participants.filter(({ kind, status, idle }) => !idle && !(kind === 'reviewer' && status === 'skipped'));
}

/** The checks and second opinions that should have run, and did not. */
export function notRun(outcome: Outcome): Participant[] {
  return activeParticipants(outcome).filter(
    ({ kind, status }) => status !== 'reviewed' && (kind === 'check' || kind === 'second-opinion'),
  );
}

/** The names of the checks that fail with the change and without it. They count against neither. */
export function failingOnBothSides({ participants }: Outcome): string[] {
  return participants.filter(({ failsOnBothSides }) => failsOnBothSides).map(({ name }) => name);
}

/** The findings under their headings, in the order of their numbers. */
export function findingGroups({ findings }: Outcome): [heading: string, findings: TrackedFinding[]][] {
  const standing = findings.filter(({ dismissal }) => !dismissal);
  const groups: [string, TrackedFinding[]][] = [
    ...PRIORITIES.map((level): [string, TrackedFinding[]] => [
      `${level}: ${MEANING[level]}`,
      counted(findings).filter(({ priority }) => priority === level),
    ]),
    ['Questions', standing.filter(({ question, state }) => question && state !== 'pre-existing')],
    ['There before this change', standing.filter(({ state }) => state === 'pre-existing')],
    ['Dismissed', findings.filter(({ dismissal }) => dismissal)],
  ];
  return groups.filter(([, members]) => members.length > 0);
}

/** Such as "3 reviewed, 1 skipped". */
export function tally(items: (FileStatus | Participant)[]): string {
  const counts = (['reviewed', 'skipped', 'failed'] as const)
    .map((status) => ({ status, count: items.filter((item) => item.status === status).length }))
    .filter(({ count }) => count > 0);
  return counts.map(({ status, count }) => `${count} ${status}`).join(', ') || 'none';
}

function peopleNote({ title, dismissal, raisedBy }: TrackedFinding): string[] {
  if (dismissal) return [`"${title}" was dismissed by ${dismissal.by}: ${dismissal.reason}`];
  return raisedBy ? [`"${title}" was already raised by ${raisedBy.author}: ${raisedBy.url}`] : [];
}

export function notesOf({ outcome: { findings, notes, nitsLeftOut }, posting, tickets }: ConcludedReview): string[] {
  return [
    ...notes,
    ...findings.flatMap(peopleNote),
    ...(nitsLeftOut > 0 ? [`Left out while something blocks: ${plural(nitsLeftOut, 'minor finding')}.`] : []),
    ...(posting ? [posting.outcome === 'posted' ? `Posted: ${posting.url}` : `Not posted. ${posting.reason}`] : []),
    ...(tickets.problem ? [tickets.problem] : []),
  ];
}
