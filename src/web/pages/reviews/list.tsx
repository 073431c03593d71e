import { REVIEW_VERDICTS } from '../../../review/use-cases/show.ts';
import type { ReviewRow } from '../../../store/reviews.ts';
import { State, toneOf } from '../../components/badge.tsx';
import { Empty, PageHeading, Time } from '../../components/blocks.tsx';
import { Filter, type Listing, labelled, Pager, Row, Rows } from '../../components/lists.tsx';
import { elapsed } from '../../format.ts';
import { reviewPath } from '../../paths.ts';

function ReviewLine({ row }: { row: ReviewRow }) {
  const state = row.verdict ?? row.state;
  const end = (
    <>
      <State name={state} />
      <Time at={row.openedAt} />
    </>
  );
  return (
    <Row title={row.title} href={reviewPath(row.id)} tone={toneOf(state)} end={end}>
      <span class="meta">
        <code>{row.id}</code>
        <span>{row.project}</span>
        <span>{elapsed(row.openedAt, row.finishedAt)}</span>
        {row.grade !== null && row.verdict !== 'incomplete' && <span>Grade {row.grade} of 5</span>}
      </span>
    </Row>
  );
}

export function ReviewList({ reviews, next, ...listing }: Listing & { reviews: ReviewRow[]; next: string | null }) {
  const start = (
    <a class="button primary" href="/?start=review#start">
      Start a review
    </a>
  );
  const none = (
    <Empty icon="reviews" title="No reviews here">
      Start one, or run <code>warroom review</code> in a checkout.
    </Empty>
  );
  return (
    <>
      <PageHeading title="Reviews" actions={start} />
      <div class="actions">
        <Filter {...listing} name="verdict" options={{ '': 'Any verdict', ...labelled(REVIEW_VERDICTS) }} />
      </div>
      <div class="card">
        <Rows empty={none}>
          {reviews.map((row) => (
            <ReviewLine row={row} />
          ))}
        </Rows>
      </div>
      <Pager {...listing} next={next} />
    </>
  );
}
