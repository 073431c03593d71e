import type { ConcludedReview } from '../../../domain/review/view.ts';
import { countsInWords, severityCounts } from '../../../render/review/severity-counts.ts';
import { Card, Facts } from '../../components/blocks.tsx';

export function Counts({ view }: { view: ConcludedReview }) {
  const counts = severityCounts(view);
  if (counts.length === 0) return null;
  return (
    <Card id="counts" title="Findings by severity">
      <Facts rows={Object.fromEntries(counts.map((count) => [count.area, countsInWords(count)]))} />
    </Card>
  );
}
