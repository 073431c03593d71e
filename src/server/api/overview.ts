import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { ATTENTIONS } from '../../domain/attention.ts';
import { VERDICTS } from '../../domain/case-file.ts';
import type { Backend } from '../backend.ts';
import { showOverview } from '../queries/overview.ts';
import { createRouter, reading } from './openapi.ts';
import { delivery, maybe, text, texts, time } from './schemas/common.ts';
import { incidentRow } from './schemas/incident.ts';
import { reviewRow } from './schemas/review.ts';

const count = z.number();
const counts = (keys: readonly string[]) => z.object(Object.fromEntries(keys.map((key) => [key, count])));

const runningIncident = z.object({
  ...incidentRow.shape,
  queued: z.boolean(),
  latest: z.object({ at: time, actor: text, text }).nullable(),
});

const day = z.object({
  day: z.iso.date(),
  outcomes: counts(VERDICTS),
  pullRequests: count,
  secondsToPullRequest: z.number().nullable().describe('The mean, from the opening of an incident.'),
  costUsd: z.number(),
});

const overview = z
  .object({
    projects: texts,
    incidentCount: count,
    awaiting: z.object({ total: count, counts: counts(ATTENTIONS), incidents: z.array(incidentRow) }),
    failedDeliveries: z.array(delivery),
    unpostedReviews: z
      .array(z.object({ ...reviewRow.shape, reason: text }))
      .describe("Of the last week's latest 50 reviews, those that could not be posted, until a later one is."),
    running: z.object({ total: count, incidents: z.array(runningIncident), reviews: z.array(reviewRow) }),
    scheduled: z
      .array(z.object({ id: text, scheduleId: text, workflowType: text, paused: z.boolean(), nextAt: maybe }))
      .nullable()
      .describe('Null while Temporal is out of reach.'),
    days: z.array(day).describe('The last 30, in UTC, oldest first.'),
  })
  .meta({ id: 'Overview', description: 'Each list holds its newest ten; the counts are whole.' });

const show = reading(
  '/overview',
  'Show what awaits a person, what runs, what is next and the last 30 days',
  {},
  overview,
);

export function overviewRoutes(backend: Backend): OpenAPIHono {
  const router = createRouter();
  router.openapi(show, async (c) => c.json(await showOverview(backend), 200));
  return router;
}
