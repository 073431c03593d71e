import { z } from 'zod';

export const text = z.string();
export const maybe = z.string().nullable();
export const texts = z.array(z.string());
export const time = z.iso.datetime();
export const next = maybe.describe('Pass it as `before` for the next page. Null on the last.');

export const cost = {
  costUsd: z.number().describe('Of the model calls whose price is known.'),
  unpricedTokens: z.number().describe('Tokens of the other calls. Unless it is 0, the whole cost is unknown.'),
};
export const usage = { inputTokens: z.number(), outputTokens: z.number(), ...cost };

export const underway = z.object({ id: text, workflowId: text });

export const delivery = z
  .object({
    key: text,
    source: text,
    action: z.object({ kind: text, project: text }).meta({ additionalProperties: true }),
    state: z.enum(['pending', 'done', 'failed']),
    attempts: z.number().describe('Tries that have failed.'),
    receivedAt: time,
    result: maybe.describe('What came of it, or why the last try failed.'),
  })
  .meta({ id: 'Delivery' });
