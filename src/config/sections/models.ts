import { z } from 'zod';

const rate = z.number().min(0);

const priceSchema = z.strictObject({
  input: rate.describe('Price of input.'),
  output: rate.describe('Price of output, reasoning included.'),
  cacheRead: rate.optional().describe('Price of cache reads. Default: `input`.'),
  cacheWrite: rate.optional().describe('Price of cache writes. Default: `input`.'),
});

const modelOptionsSchema = z.strictObject({
  contextWindow: z.int().min(1000).optional().describe("How many tokens the model's server can hold."),
  price: priceSchema.optional().describe('Dollars for a million tokens. Default: the list price, if one is known.'),
  reasoningEffort: z
    .enum(['none', 'minimal', 'low', 'medium', 'high', 'xhigh', 'max'])
    .optional()
    .describe("How long the model thinks. Default: the provider's."),
  headers: z
    .record(z.string(), z.coerce.string())
    .optional()
    .describe(`Headers for every call. Write a secret as \`\${VARIABLE}\`.`),
});

export type ModelOptions = z.infer<typeof modelOptionsSchema>;

export const modelsSection = {
  models: z
    .record(z.string(), modelOptionsSchema)
    .default({})
    .describe('[Settings of a model](models.md#settings-of-a-model), under its `provider/id`.'),
};
