import { z } from 'zod';
import { parseInput } from '../refusal.ts';
import { MAX_UNITS } from './sweep.ts';

const name = z.string('write it as text').trim().min(1, 'it is empty; give a value or leave it out').max(2000);
const UNITS_REMEDY = `give a whole number from 1 to ${MAX_UNITS}`;

const requestSchema = z.strictObject({
  units: z.int(UNITS_REMEDY).min(1, UNITS_REMEDY).max(MAX_UNITS, UNITS_REMEDY).optional(),
  project: name.optional(),
  repo: name.optional(),
  /** Set by the Schedule. */
  scheduled: z.boolean('write true or false').optional(),
});

/** The input of the `sweep` workflow. */
export type SweepRequest = z.infer<typeof requestSchema>;

export function parseSweepRequest(input: unknown): SweepRequest {
  return parseInput(requestSchema, input ?? {});
}
