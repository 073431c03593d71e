import { z } from 'zod';
import { MAX_UNITS } from '../../domain/sweep/sweep.ts';
import { cronSchema, timeZoneSchema } from '../cron.ts';

export const sweepSection = {
  sweep: z
    .strictObject({
      enabled: z.boolean().default(true).describe('Whether `serve` keeps a Schedule for the sweep.'),
      cron: cronSchema.default('0 6 * * *').describe('When it ticks.'),
      timeZone: timeZoneSchema.default('UTC').describe('The zone of `cron`, such as `Europe/Berlin`.'),
      units: z.int().min(1).max(MAX_UNITS).default(1).describe('Inbox files and tickets that one tick takes.'),
    })
    .prefault({}),
};
