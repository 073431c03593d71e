import { type Concern, PRIORITIES } from '../../domain/review/finding.ts';
import { readsWholeFiles } from '../../domain/review/review.ts';
import { counted } from '../../domain/review/verdict.ts';
import { type ConcludedReview, readAnyFile } from '../../domain/review/view.ts';

const AREAS = ['Correctness', 'Security', 'Architecture', 'Duplication', 'Code smells'] as const;

/** Any other concern is one of correctness. */
const AREA_OF: Partial<Record<Concern, (typeof AREAS)[number]>> = {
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
  return [...AREAS, 'All'].map((area) => {
    const within = counted(outcome.findings).filter(
      ({ concern }) => area === 'All' || area === (AREA_OF[concern] ?? 'Correctness'),
    );
    return { area, counts: PRIORITIES.map((level) => within.filter(({ priority }) => priority === level).length) };
  });
}

/** Such as "1 P1, 4 P3". */
export function countsInWords({ counts }: SeverityCount): string {
  return counts.flatMap((count, at) => (count > 0 ? `${count} ${PRIORITIES[at]}` : [])).join(', ') || 'none';
}
