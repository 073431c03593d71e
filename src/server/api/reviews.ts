import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { listReviews, reviewQuerySchema, showReview } from '../../review/use-cases/show.ts';
import { newReviewSchema, startReview } from '../../review/use-cases/start.ts';
import type { Backend } from '../backend.ts';
import { byId, createRouter, FAILURES, json, jsonBody, reading } from './openapi.ts';
import { next, underway } from './schemas/common.ts';
import { review, reviewRow } from './schemas/review.ts';

const page = z.object({ reviews: z.array(reviewRow), next });
const stored = z.boolean().describe('False if it is still opening, as during a first clone; it can be read later.');

const list = reading('/reviews', 'List reviews, newest first', { query: reviewQuerySchema }, page);
const show = reading('/reviews/{id}', 'Show a review', { params: byId }, review);
const start = {
  method: 'post',
  path: '/reviews',
  summary: 'Start a review',
  request: { body: jsonBody(newReviewSchema) },
  responses: { 202: json(underway.extend({ stored }), 'It has begun.'), ...FAILURES },
} as const;

export function reviewRoutes(backend: Backend): OpenAPIHono {
  const router = createRouter();
  router.openapi(list, async (c) => c.json(await listReviews(backend, c.req.valid('query')), 200));
  router.openapi(show, async (c) => c.json(await showReview(backend, c.req.valid('param').id), 200));
  router.openapi(start, async (c) => c.json(await startReview(backend, c.req.valid('json')), 202));
  return router;
}
