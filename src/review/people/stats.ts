import type { TrackedFinding } from '../../domain/review/finding.ts';
import type { ReviewerStats } from '../../domain/review/follow-up.ts';
import { CARRIED_OVER, type Outcome } from '../../domain/review/review.ts';
import { counted } from '../../domain/review/verdict.ts';
import type { StoredOutcome } from '../../store/reviews.ts';

interface Followed {
  finders: Set<string>;
  fate: 'open' | 'fixed' | 'dismissed';
  /** The commit at which it was last seen. */
  head: string;
  dismissal?: string;
}

const COMMITTED = ['pull', 'branch', 'range'];

/** In a file that is carried over, only a run can tell a fix from a validator's second thoughts. */
function isWithdrawn({ path, title }: TrackedFinding, { files, rejected }: Outcome): boolean {
  const carried = files.some((file) => file.path === path && file.reason.startsWith(CARRIED_OVER));
  const passes = rejected.some((one) => one.path === path && one.title === title && one.evidence?.outcome === 'passes');
  return carried && !passes;
}

/** Follows each finding through the reviews of its work, so that it counts once however often it was repeated. */
function follow(oldestFirst: StoredOutcome[]): Followed[] {
  const all = new Map<string, Followed>();
  for (const { project, series, kind, head, outcome } of oldestFirst) {
    const keyOf = ({ identity }: TrackedFinding): string => JSON.stringify([project, series, identity]);
    for (const finding of [...counted(outcome.findings), ...outcome.findings.filter(({ dismissal }) => dismissal)]) {
      const finders = new Set([...(all.get(keyOf(finding))?.finders ?? []), ...finding.foundBy]);
      const dismissal = finding.dismissal?.id;
      all.set(keyOf(finding), { finders, head, dismissal, fate: dismissal ? 'dismissed' : 'open' });
    }
    for (const finding of outcome.resolved.filter((one) => !isWithdrawn(one, outcome))) {
      const seen = all.get(keyOf(finding));
      // On the same commit nothing was fixed: a validator thought again.
      if (seen && (seen.head !== head || !COMMITTED.includes(kind))) seen.fate = 'fixed';
    }
  }
  // One ruling may cover a finding in a branch, its pull request and the daily review.
  return [...new Map([...all].map(([key, one]) => [one.dismissal ?? key, one])).values()];
}

/** A finding that several reviewers made counts for each. Those who found most come first. */
export function reviewerStats(oldestFirst: StoredOutcome[]): ReviewerStats[] {
  const stats = new Map<string, ReviewerStats>();
  for (const { finders, fate } of follow(oldestFirst)) {
    for (const reviewer of finders) {
      const row = stats.get(reviewer) ?? { reviewer, found: 0, fixed: 0, dismissed: 0 };
      row.found++;
      if (fate !== 'open') row[fate]++;
      stats.set(reviewer, row);
    }
  }
  return [...stats.values()].sort((a, b) => b.found - a.found || a.reviewer.localeCompare(b.reviewer));
}
