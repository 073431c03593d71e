import { Hono } from 'hono';
import { listReviews, loadReviewView, reviewQuerySchema } from '../../../review/use-cases/show.ts';
import { newReviewSchema, startReview } from '../../../review/use-cases/start.ts';
import type { Backend } from '../../../server/backend.ts';
import { formFields, queryFields, validated } from '../../forms.ts';
import { reviewPath } from '../../paths.ts';
import { page, seeOther } from '../../respond.tsx';
import { loadTimeline } from '../../timeline/selection.ts';
import { ReviewList } from './list.tsx';
import { ReviewPage } from './review.tsx';

export function reviewRoutes(backend: Backend): Hono {
  return new Hono()
    .get('/', async (c) => {
      const query = queryFields(c);
      const found = await listReviews(backend, validated(reviewQuerySchema, query));
      const body = <ReviewList {...found} path="/reviews" query={query} />;
      return page(c, { title: 'Reviews', section: 'reviews', live: 'idle' }, body);
    })
    .get('/:id', async (c) => {
      const view = await loadReviewView(backend, c.req.param('id'));
      const { id, scope } = view.review;
      const timeline = await loadTimeline(backend, c, 'review', id);
      const body = <ReviewPage view={view} timeline={timeline} query={queryFields(c)} />;
      return page(c, { title: scope.title, section: 'reviews', live: timeline.finished ? 'idle' : 'running' }, body);
    })
    .post('/', async (c) => {
      const { target, ...fields } = await formFields(c);
      const request = validated(newReviewSchema, { ...fields, targets: target?.trim().split(/\s+/) });
      const { id, stored } = await startReview(backend, request);
      return seeOther(c, stored ? reviewPath(id) : '/reviews');
    });
}
