import { z } from 'zod';
import { PRIORITIES } from '../../../domain/review/finding.ts';
import { REVIEW_STATES, REVIEW_VERDICTS } from '../../operations/reviews.ts';
import { maybe, text, texts, time } from './common.ts';

const heading = {
  id: text,
  name: text,
  project: text,
  title: text,
  state: z.enum(REVIEW_STATES),
  verdict: z.enum(REVIEW_VERDICTS).nullable(),
  grade: z.number().nullable(),
};

export const reviewRow = z
  .object({ ...heading, kind: text, head: text, workflowId: text, openedAt: time, finishedAt: time.nullable() })
  .meta({ id: 'ReviewRow' });

const finding = z
  .object({
    priority: z.enum(PRIORITIES),
    path: text,
    line: z.number(),
    title: text,
    foundBy: texts,
    state: text,
  })
  .meta({ additionalProperties: true });

export const review = z
  .object({
    ...heading,
    report: maybe,
    findings: z.array(finding),
    files: z.array(z.object({ path: text, status: z.enum(['reviewed', 'skipped', 'failed']), reason: text })),
  })
  .meta({ id: 'Review', description: 'The same as `warroom review --json`.' });
