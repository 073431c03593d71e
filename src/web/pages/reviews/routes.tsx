import { Hono } from 'hono';
import { cancelReview, cancelReviewSchema, retryReview, retryReviewSchema } from '../../../review/use-cases/operate.ts';
import {
  dismissFinding,
  listRulings,
  loadReviewerStats,
  removeRuling,
  rulingQuerySchema,
} from '../../../review/use-cases/rulings.ts';
import { listReviews, loadReviewView, reviewQuerySchema } from '../../../review/use-cases/show.ts';
import { newReviewSchema, startReview } from '../../../review/use-cases/start.ts';
import type { Backend } from '../../../server/backend.ts';
import { callerName } from '../../../server/security/caller.ts';
import { formFields, namedFields, queryFields, validated } from '../../forms.ts';
import { reviewPath } from '../../paths.ts';
import { page, seeOther } from '../../respond.tsx';
import { loadTimeline } from '../../timeline/selection.ts';
import { ReviewList } from './list.tsx';
import { ReviewPage } from './review.tsx';
import { RULINGS_PATH, RulingsPage } from './rulings.tsx';

export function reviewRoutes(backend: Backend): Hono {
  return new Hono()
    .get('/', async (c) => {
      const query = queryFields(c);
      const found = await listReviews(backend, validated(reviewQuerySchema, query));
      const body = <ReviewList {...found} path="/reviews" query={query} />;
      return page(c, { title: 'Reviews', section: 'reviews', live: 'idle' }, body);
    })
    .get('/rulings', async (c) => {
      const query = queryFields(c);
      const asked = validated(rulingQuerySchema, query);
      const found = { ...(await listRulings(backend, asked)), stats: await loadReviewerStats(backend, asked.project) };
      const projects = Object.keys(backend.services.settings.config.projects);
      const body = <RulingsPage {...found} projects={projects} path={RULINGS_PATH} query={query} />;
      return page(c, { title: 'Rulings and reviewers', section: 'reviews' }, body);
    })
    .post('/rulings/:ruling/remove', async (c) => {
      await removeRuling(backend, c.req.param('ruling'));
      return seeOther(c, RULINGS_PATH);
    })
    .post('/:id/findings/:number/dismiss', async (c) => {
      const { id, number } = c.req.param();
      const { reason } = await formFields(c);
      const { ruling } = await dismissFinding(backend, id, number, { reason, by: callerName(c) ?? 'the dashboard' });
      return seeOther(c, reviewPath(ruling.review));
    })
    .post('/:id/rulings/:ruling/remove', async (c) => {
      await removeRuling(backend, c.req.param('ruling'));
      return seeOther(c, reviewPath(c.req.param('id')));
    })
    .post('/:id/cancel', async (c) => {
      const { id } = await cancelReview(
        backend,
        c.req.param('id'),
        validated(cancelReviewSchema, await namedFields(c)),
      );
      return seeOther(c, reviewPath(id));
    })
    .post('/:id/retry', async (c) => {
      const order = validated(retryReviewSchema, await namedFields(c));
      const { id, stored } = await retryReview(backend, c.req.param('id'), order);
      return seeOther(c, stored ? reviewPath(id) : '/reviews');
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
