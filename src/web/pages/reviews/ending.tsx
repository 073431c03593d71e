import type { ConcludedReview } from '../../../domain/review/view.ts';
import { costOf, nextStep } from '../../../render/review/ending.ts';
import { Card, Facts } from '../../components/blocks.tsx';
import { sentenceCase } from '../../format.ts';

export function Ending({ view }: { view: ConcludedReview }) {
  const { purpose, command } = nextStep(view);
  const next = (
    <>
      {purpose}: <code>{command}</code>
    </>
  );
  return (
    <Card id="next" title="Cost and next step">
      <Facts rows={{ Cost: sentenceCase(costOf(view)), Next: next }} />
    </Card>
  );
}
