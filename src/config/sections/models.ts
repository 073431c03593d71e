import { z } from 'zod';

const rate = z.number().min(0);

const priceSchema = z.strictObject({
  input: rate.describe('Of input.'),
  output: rate.describe('Of output, reasoning included.'),
  cacheRead: rate.optional().describe('Of input read from the cache. Default: as `input`.'),
  cacheWrite: rate.optional().describe('Of input written to the cache. Default: as `input`.'),
});

const modelOptionsSchema = z.strictObject({
  contextWindow: z.int().min(1000).optional().describe('Tokens that the model, as it is served, can hold.'),
  price: priceSchema.optional().describe('Dollars for a million tokens. Default: the list price, if one is known.'),
  reasoningEffort: z
    .enum(['none', 'minimal', 'low', 'medium', 'high', 'xhigh', 'max'])
    .optional()
    .describe("How long it thinks. Default: the provider's."),
  headers: z
    .record(z.string(), z.coerce.string())
    .optional()
    .describe(`Sent with every call. Write a secret as \`\${VARIABLE}\`.`),
});

export type ModelOptions = z.infer<typeof modelOptionsSchema>;

export const modelsSection = {
  models: z
    .record(z.string(), modelOptionsSchema)
    .default({})
    .describe('[Settings of a model](models.md#settings-of-a-model), under its `provider/id`.'),
};
