import { briefDismissal } from '../../domain/review/dismissal.ts';
import type { TrackedFinding } from '../../domain/review/finding.ts';
import { counted } from '../../domain/review/verdict.ts';
import type { ReviewStores } from '../context.ts';
import type { LoadedReview } from '../load-review.ts';
import type { Source } from '../place.ts';
import { followEarlier } from './identity.ts';
import type { TrackingInput } from './track.ts';

/** What `track` needs of earlier reviews. Dismissals are read afresh: people make and undo them while a review runs. */
export async function findingHistory(
  { dismissals }: ReviewStores,
  { review, background }: LoadedReview,
  source: Source,
): Promise<Pick<TrackingInput, 'earlier' | 'dismissedElsewhere' | 'foreignDismissals' | 'unasked'>> {
  const inForce = await dismissals.list({ project: review.project.name });
  const withDismissal = (finding: TrackedFinding): TrackedFinding => {
    const ruling = inForce.find(
      ({ id, series, finding: { identity } }) =>
        id === finding.dismissal?.id || (series === review.scope.series && identity === finding.identity),
    );
    return { ...finding, dismissal: ruling && briefDismissal(ruling) };
  };
  const earlier = background.earlier.map(withDismissal);
  const touched = new Set(source.files.flatMap(({ path, oldPath }) => [path, oldPath]));
  const others = inForce
    .filter(({ id, finding }) => touched.has(finding.path) && !earlier.some(({ dismissal }) => dismissal?.id === id))
    .map((ruling) => ({ ...ruling.finding, dismissal: briefDismissal(ruling) }));
  // What counts goes back to the validator, even in a file that is carried over: another file may have mended it.
  const validated = new Set(counted(background.earlier));
  const unasked = background.earlier.filter(
    (finding, at) =>
      finding.dismissal ||
      earlier[at]?.dismissal ||
      (!validated.has(finding) && background.carried?.findings.includes(finding.identity)),
  );
  return {
    earlier: await followEarlier(source, earlier),
    dismissedElsewhere: await followEarlier(source, others),
    foreignDismissals: inForce.filter(({ series }) => series !== review.scope.series).map(({ id }) => id),
    unasked: unasked.map(({ identity }) => identity),
  };
}
