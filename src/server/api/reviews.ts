import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { cancelReview, cancelReviewSchema, retryReview, retryReviewSchema } from '../../review/use-cases/operate.ts';
import * as rulings from '../../review/use-cases/rulings.ts';
import { listReviews, reviewQuerySchema, showReview } from '../../review/use-cases/show.ts';
import { newReviewSchema, startReview } from '../../review/use-cases/start.ts';
import type { Backend } from '../backend.ts';
import { maybe, next, underway } from '../schemas/common.ts';
import { review, reviewerStats, reviewRow, ruling, standing } from '../schemas/review.ts';
import { withCallerName } from '../security/caller.ts';
import { allowEmptyBody, byId, json, jsonBody, posting, reading } from './openapi.ts';

const page = z.object({ reviews: z.array(z.object({ ...reviewRow.shape, standing })), next });
const stored = z.boolean().describe('False if it is still opening, as during a first clone; it can be read later.');

const list = reading('/reviews', 'List reviews, newest first', { query: reviewQuerySchema }, page);
const show = reading('/reviews/{id}', 'Show a review', { params: byId }, review);
const start = posting(
  '/reviews',
  'Start a review',
  { body: jsonBody(newReviewSchema) },
  { 202: json(underway.extend({ stored }), 'It has begun.') },
);
const cancel = posting(
  '/reviews/{id}/cancel',
  'Stop a review, which then posts nothing',
  { params: byId, body: json(cancelReviewSchema, 'Who cancels, and why.') },
  { 202: json(underway, 'It is stopping.') },
);
const retry = posting(
  '/reviews/{id}/retry',
  'Review the same target again',
  { params: byId, body: json(retryReviewSchema, 'Who asks, and another base.') },
  { 202: json(underway.extend({ stored }), 'The review that is at work.') },
);

const changed = z.object({ ruling, warning: maybe.describe('Why the pull request does not show it yet.') });
const dismiss = posting(
  '/reviews/{id}/findings/{number}/dismiss',
  'Dismiss a finding',
  { params: byId.extend({ number: z.string() }), body: jsonBody(rulings.dismissalSchema) },
  { 200: json(changed, 'It is dismissed.') },
);
const listRulings = reading(
  '/rulings',
  'List rulings, newest first',
  { query: rulings.rulingQuerySchema },
  z.object({ rulings: z.array(ruling), next }),
);
const removeRuling = posting(
  '/rulings/{id}/remove',
  'Remove a ruling',
  { params: byId },
  { 200: json(changed, 'Its finding counts again.') },
);
const stats = reading(
  '/reviewers',
  "Count each reviewer's findings, and those fixed and dismissed",
  { query: rulings.statsQuerySchema },
  z.object({ reviewers: z.array(reviewerStats) }),
);

export function addReviewRoutes(router: OpenAPIHono, backend: Backend): void {
  router.openapi(list, async (c) => c.json(await listReviews(backend, c.req.valid('query')), 200));
  router.openapi(show, async (c) => c.json(await showReview(backend, c.req.valid('param').id), 200));
  router.openapi(start, async (c) => c.json(await startReview(backend, c.req.valid('json')), 202));
  router.post('/reviews/:id/:verb{cancel|retry}', allowEmptyBody);
  router.openapi(cancel, async (c) =>
    c.json(await cancelReview(backend, c.req.valid('param').id, withCallerName(c, c.req.valid('json'))), 202),
  );
  router.openapi(retry, async (c) =>
    c.json(await retryReview(backend, c.req.valid('param').id, withCallerName(c, c.req.valid('json'))), 202),
  );
  router.openapi(dismiss, async (c) => {
    const { id, number } = c.req.valid('param');
    const { reason, by = 'the API' } = withCallerName(c, c.req.valid('json'));
    return c.json(await rulings.dismissFinding(backend, id, number, { reason, by }), 200);
  });
  router.openapi(listRulings, async (c) => c.json(await rulings.listRulings(backend, c.req.valid('query')), 200));
  router.openapi(removeRuling, async (c) => c.json(await rulings.removeRuling(backend, c.req.valid('param').id), 200));
  router.openapi(stats, async (c) =>
    c.json({ reviewers: await rulings.loadReviewerStats(backend, c.req.valid('query').project) }, 200),
  );
}
