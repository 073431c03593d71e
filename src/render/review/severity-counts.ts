import { type Concern, PRIORITIES } from '../../domain/review/finding.ts';
import { readsWholeFiles } from '../../domain/review/review.ts';
import { counted } from '../../domain/review/verdict.ts';
import { type ConcludedReview, readAnyFile } from '../../domain/review/view.ts';

/** Each area, with the reviewer who covers it. */
const AREAS = {
  Correctness: 'correctness-reviewer',
  Security: 'security-reviewer',
  Architecture: 'architecture-reviewer',
  Duplication: 'architecture-reviewer',
  'Code smells': 'smells-reviewer',
};

/** Any other concern is one of correctness. */
const AREA_OF: Partial<Record<Concern, keyof typeof AREAS>> = {
  security: 'Security',
  authentication: 'Security',
  architecture: 'Architecture',
  duplication: 'Duplication',
  'code-smell': 'Code smells',
  maintainability: 'Code smells',
  style: 'Code smells',
};

export interface SeverityCount {
  area: string;
  /** In the order of `PRIORITIES`. */
  counts: number[];
}

/** For files that were read whole: how many findings each area has, then all together. Otherwise empty. */
export function severityCounts({ review, outcome }: ConcludedReview): SeverityCount[] {
  if (!readsWholeFiles(review.scope) || !readAnyFile(outcome)) return [];
  const findings = counted(outcome.findings);
  const areas = Object.entries(AREAS).flatMap(([area, reviewer]) => {
    const within = findings.filter(({ concern }) => area === (AREA_OF[concern] ?? 'Correctness'));
    // Where nobody looked, a row of zeros would pass for a clean result.
    const covered = outcome.participants.some(({ name, status }) => name === reviewer && status === 'reviewed');
    return covered || within.length > 0 ? [{ area, within }] : [];
  });
  return [...areas, { area: 'All', within: findings }].map(({ area, within }) => ({
    area,
    counts: PRIORITIES.map((level) => within.filter(({ priority }) => priority === level).length),
  }));
}

/** Such as "1 P1, 4 P3". */
export function countsInWords({ counts }: SeverityCount): string {
  return counts.flatMap((count, at) => (count > 0 ? `${count} ${PRIORITIES[at]}` : [])).join(', ') || 'none';
}
