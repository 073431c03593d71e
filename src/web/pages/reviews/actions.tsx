import { takesBase } from '../../../domain/review/retry.ts';
import type { ReviewView } from '../../../domain/review/view.ts';
import { Fold } from '../../components/blocks.tsx';
import { OperatorOnly } from '../../components/caller.tsx';
import { Field, Form, Submit } from '../../components/form.tsx';
import { reviewPath } from '../../paths.ts';

export function ReviewActions({ view: { review, state, retriedAs, cancelledBy } }: { view: ReviewView }) {
  const path = reviewPath(review.id);
  if (review.project.blind) return null;
  if (retriedAs) {
    return (
      <a class="button primary" href={reviewPath(retriedAs)}>
        Open the next attempt
      </a>
    );
  }
  if (state !== 'running') {
    return (
      <Form action={`${path}/retry`} inline>
        <Submit quiet>Review again</Submit>
      </Form>
    );
  }
  return (
    <Form action={`${path}/cancel`} confirm="Cancel this review? It will post nothing." inline>
      <Submit quiet>{cancelledBy ? 'Cancel again' : 'Cancel the review'}</Submit>
    </Form>
  );
}

export function RetryWithBase({ view: { review, state, retriedAs } }: { view: ReviewView }) {
  if (state === 'running' || retriedAs || review.project.blind || !takesBase(review.scope)) return null;
  return (
    <OperatorOnly>
      <Fold title="Compare with another base">
        <Form action={`${reviewPath(review.id)}/retry`} name="base">
          <Field name="base" label="Base" placeholder="A branch or a commit" required mono />
          <Submit>Review against this base</Submit>
        </Form>
      </Fold>
    </OperatorOnly>
  );
}
