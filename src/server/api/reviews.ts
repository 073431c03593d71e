import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { listReviews, reviewQuerySchema, showReview } from '../../review/use-cases/show.ts';
import { newReviewSchema, startReview } from '../../review/use-cases/start.ts';
import type { Backend } from '../backend.ts';
import { next, underway } from '../schemas/common.ts';
import { review, reviewRow } from '../schemas/review.ts';
import { byId, json, jsonBody, posting, reading } from './openapi.ts';

const page = z.object({ reviews: z.array(reviewRow), next });
const stored = z.boolean().describe('False if it is still opening, as during a first clone; it can be read later.');

const list = reading('/reviews', 'List reviews, newest first', { query: reviewQuerySchema }, page);
const show = reading('/reviews/{id}', 'Show a review', { params: byId }, review);
const start = posting(
  '/reviews',
  'Start a review',
  { body: jsonBody(newReviewSchema) },
  { 202: json(underway.extend({ stored }), 'It has begun.') },
);

export function addReviewRoutes(router: OpenAPIHono, backend: Backend): void {
  router.openapi(list, async (c) => c.json(await listReviews(backend, c.req.valid('query')), 200));
  router.openapi(show, async (c) => c.json(await showReview(backend, c.req.valid('param').id), 200));
  router.openapi(start, async (c) => c.json(await startReview(backend, c.req.valid('json')), 202));
}
