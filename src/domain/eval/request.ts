import { z } from 'zod';
import { UsageError } from '../errors.ts';
import { filled, incidentRequestSchema, parseRequest } from '../request.ts';

const MOST_CASES = 100;

const count = (most: number): z.ZodInt => {
  const remedy = `give a whole number from 1 to ${most}`;
  return z.int(remedy).min(1, remedy).max(most, remedy);
};

/** The input of the `evaluate` workflow. Every key is optional. */
export const evalRequestSchema = incidentRequestSchema
  .pick({ id: true, project: true, repo: true, rev: true, setup: true, test: true })
  .extend({
    cases: count(MOST_CASES).optional(),
    /** The fixes to make cases of, in place of a search. */
    commits: z.array(filled).min(1).max(MOST_CASES).optional(),
    /** Each is `provider/id` or `none`. */
    models: z.array(filled).min(1).max(8).optional(),
    /** Review the commits that caused the bugs, in place of fixing the bugs. */
    reviews: z.boolean().optional(),
    /** Stop once the cases are mined. */
    list: z.boolean().optional(),
    budget: z.number('give a number of dollars').positive('give more than 0 dollars').optional(),
    parallel: count(16).optional(),
  });

export type EvalRequest = z.infer<typeof evalRequestSchema>;

export function parseEvalRequest(input: unknown): EvalRequest {
  const request = parseRequest(evalRequestSchema, input, 'value of ');
  if (request.commits && (request.cases || request.rev)) {
    throw new UsageError('With --commit nothing is searched for: leave out --cases and --rev.');
  }
  return request;
}
