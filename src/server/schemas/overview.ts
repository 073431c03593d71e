import { z } from 'zod';
import { ATTENTIONS } from '../../domain/attention.ts';
import { VERDICTS } from '../../domain/case-file.ts';
import { cost, delivery, maybe, text, texts, time } from './common.ts';
import { incidentRow } from './incident.ts';
import { reviewRow } from './review.ts';

const count = z.number();
const counts = <Key extends string>(keys: readonly Key[]) =>
  z.object(Object.fromEntries(keys.map((key) => [key, count])) as Record<Key, typeof count>);

const runningIncident = z.object({
  ...incidentRow.shape,
  queued: z.boolean(),
  /** The last thing that happened in it. */
  latest: z.object({ at: time, actor: text, text }).nullable(),
});

const day = z.object({
  day: z.iso.date(),
  /** Incidents that finished on it. */
  outcomes: counts(VERDICTS),
  pullRequests: count,
  secondsToPullRequest: z.number().nullable().describe('The mean, from the opening of an incident.'),
  ...cost,
});

export const overview = z
  .object({
    projects: texts,
    /** Of all time, running ones included. */
    incidentCount: count,
    awaiting: z.object({ total: count, counts: counts(ATTENTIONS), incidents: z.array(incidentRow) }),
    /** What webhooks asked for and warroom gave up on. */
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

export type Overview = z.infer<typeof overview>;
export type Day = z.infer<typeof day>;
export type RunningIncident = z.infer<typeof runningIncident>;
