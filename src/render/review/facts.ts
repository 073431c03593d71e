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
import type { ConcludedReview } from '../../domain/review/view.ts';
import { plural } from '../../domain/text.ts';

const MEANING: Record<Priority, string> = { P0: 'blocks', P1: 'urgent', P2: 'limited', P3: 'minor' };

export function placeOf({ path, line }: Pick<Finding, 'path' | 'line'>): string {
  return path && `${path}:${line}`;
}

export function verdictOf({ verdict, grade }: Outcome): string {
  return verdict === 'incomplete' ? 'incomplete, so no grade' : `${verdict.replace('-', ' ')}, grade ${grade} of 5`;
}

/** The findings under their headings, in the order of their numbers. */
export function findingGroups({ findings }: Outcome): [heading: string, findings: TrackedFinding[]][] {
  const groups: [string, TrackedFinding[]][] = [
    ...PRIORITIES.map((level): [string, TrackedFinding[]] => [
      `${level}: ${MEANING[level]}`,
      counted(findings).filter(({ priority }) => priority === level),
    ]),
    ['Questions', findings.filter(({ question, state }) => question && state !== 'pre-existing')],
    ['There before this change', findings.filter(({ state }) => state === 'pre-existing')],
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

export function notesOf({ outcome: { notes, nitsLeftOut }, posting, tickets }: ConcludedReview): string[] {
  return [
    ...notes,
    ...(nitsLeftOut > 0 ? [`Left out while something blocks: ${plural(nitsLeftOut, 'minor finding')}.`] : []),
    ...(posting ? [posting.outcome === 'posted' ? `Posted: ${posting.url}` : `Not posted. ${posting.reason}`] : []),
    ...(tickets.problem ? [tickets.problem] : []),
  ];
}
