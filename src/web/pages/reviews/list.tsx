import { type ListedReview, REVIEW_VERDICTS } from '../../../review/use-cases/show.ts';
import { Empty, PageHeading, StartLink } from '../../components/blocks.tsx';
import { Filter, labelled, type Paged, PagedRows, StateRow } from '../../components/lists.tsx';
import { elapsed } from '../../format.ts';
import { reviewPath } from '../../paths.ts';
import { RULINGS_PATH } from './rulings.tsx';

function ReviewLine({ row }: { row: ListedReview }) {
  return (
    <StateRow title={row.title} href={reviewPath(row.id)} state={row.standing} at={row.openedAt}>
      <code>{row.id}</code>
      <span>{row.project}</span>
      <span>{elapsed(row.openedAt, row.finishedAt)}</span>
      {row.grade !== null && row.grade > 0 && <span>Grade {row.grade} of 5</span>}
    </StateRow>
  );
}

export function ReviewList({ reviews, next, ...listing }: Paged & { reviews: ListedReview[] }) {
  const none = (
    <Empty icon="reviews" title="No reviews here">
      Start one, or run <code>warroom review</code> in a checkout.
    </Empty>
  );
  const actions = [
    <a class="button" href={RULINGS_PATH}>
      Rulings and reviewers
    </a>,
    <StartLink href="/?start=review#start" label="Start a review" />,
  ];
  return (
    <>
      <PageHeading title="Reviews" actions={actions} />
      <div class="actions">
        <Filter {...listing} name="verdict" options={{ '': 'Any verdict', ...labelled(REVIEW_VERDICTS) }} />
      </div>
      <PagedRows {...listing} next={next} empty={none}>
        {reviews.map((row) => (
          <ReviewLine row={row} />
        ))}
      </PagedRows>
    </>
  );
}
