import { z } from 'zod';
import { mcpServerSchema } from '../domain/mcp-server.ts';
import { projectSchema } from '../domain/project.ts';
import { APPROVAL_HOURS } from '../domain/shipping.ts';
import { MAX_UNITS } from '../domain/sweep/sweep.ts';
import { cronSchema, timeZoneSchema } from './cron.ts';
import { chatSection } from './sections/chat.ts';
import { modelsSection } from './sections/models.ts';
import { reviewSection } from './sections/review.ts';
import { serverSection } from './sections/server.ts';

const sweepSection = {
  sweep: z
    .strictObject({
      enabled: z.boolean().default(true).describe('Run the [sweep](sweep.md) while the daemon runs.'),
      cron: cronSchema.default('0 6 * * *').describe('When the sweep runs.'),
      timeZone: timeZoneSchema.default('UTC').describe('The zone of `cron`, such as `Europe/Berlin`.'),
      units: z.int().min(1).max(MAX_UNITS).default(1).describe('How many inbox files and tickets each sweep takes.'),
    })
    .prefault({}),
};

const days = z.union([z.int().min(1).max(36_500), z.literal('forever')], {
  error: 'give a whole number of days from 1 to 36500, or "forever"',
});

const retentionSection = {
  retention: z
    .strictObject({
      transcriptDays: days.default(90).describe("How long agents' transcripts are kept after a run's last work."),
      cacheDays: days
        .default(30)
        .describe("How long a machine keeps a project's installs, builds and unused packages, and search caches."),
    })
    .prefault({}),
};

export const SANDBOX_MODES = ['auto', 'required', 'off'] as const;

const text = z.string().trim().min(1);

function limitsSchema(turns: number, tokens: number, dollars: number, minutes: number) {
  return z.strictObject({
    turns: z.int().positive().default(turns).describe('Number of model calls.'),
    tokens: z.int().positive().default(tokens).describe('Input and output tokens, cached ones included.'),
    dollars: z.number().positive().default(dollars).describe('Spend, for models whose price is known.'),
    minutes: z
      .number()
      .positive()
      .default(minutes)
      .describe('Working time. Time while warroom is down does not count.'),
  });
}

export const configSchema = z.strictObject({
  projects: z.record(z.string(), projectSchema).default({}).describe('The repositories that warroom looks after.'),
  model: text
    .optional()
    .describe('The model, as `provider/id` or `none`. Default: the first provider whose key is set.'),
  fallbackModel: text.optional().describe('The model to use when `model` keeps failing.'),
  ...modelsSection,
  limits: z
    .strictObject({
      agent: limitsSchema(40, 2_000_000, 5, 10).prefault({}).describe('Limits for each agent whose file sets none.'),
      incident: limitsSchema(300, 12_000_000, 25, 60).prefault({}).describe("Limits that an incident's agents share."),
      review: limitsSchema(1500, 40_000_000, 25, 60).prefault({}).describe("Limits that a review's agents share."),
      retries: z.int().min(0).max(2).default(2).describe('How often doctors try again after a rejection.'),
      concurrentIncidents: z
        .int()
        .positive()
        .default(4)
        .describe('How many incidents run at once. The rest queue by severity.'),
      dailyDollars: z
        .number()
        .positive()
        .default(100)
        .describe('Once a UTC day has cost this much, new incidents wait for the next day.'),
      modelAttempts: z
        .int()
        .min(1)
        .max(12)
        .default(6)
        .describe('How often warroom tries a failing model call, with growing waits.'),
      modelCallSeconds: z
        .int()
        .min(1)
        .max(86_400)
        .default(300)
        .describe('How long a model may stay silent before the next try.'),
      historyWaitSeconds: z
        .number()
        .min(0)
        .default(30)
        .describe('How long the search of the history, from its start, may hold up doctors and a validated fix.'),
      bisectMinutes: z.number().positive().default(30).describe('Time limit of the search of the history.'),
    })
    .prefault({}),
  approval: z
    .strictObject({
      required: z.boolean().default(false).describe('Hold every shipment until a person approves it.'),
      hours: z.number().positive().default(APPROVAL_HOURS).describe('How long warroom waits for approval.'),
    })
    .prefault({}),
  questions: z
    .strictObject({
      enabled: z.boolean().default(true).describe("Ask a ticket's reporter when the bug cannot be reproduced."),
      hours: z.number().positive().max(8760).default(72).describe('How long warroom waits for the answer.'),
    })
    .prefault({}),
  mcpServers: z.record(z.string(), mcpServerSchema).default({}).describe('MCP servers that agents may be granted.'),
  wiki: text.optional().describe('Folder of the Markdown wiki. Default: `wiki` in the data folder.'),
  slack: z.strictObject({ channel: text.optional().describe('Channel for reports: its id, or `#name`.') }).prefault({}),
  sandbox: z
    .strictObject({
      mode: z
        .enum(SANDBOX_MODES)
        .default('auto')
        .describe('With `required`, warroom refuses to start without a [sandbox](sandbox.md).'),
      readable: z.array(text).default([]).describe('More folders that commands may read, such as a toolchain.'),
    })
    .prefault({}),
  temporal: z
    .strictObject({
      binary: text.optional().describe('Path of the Temporal CLI.'),
      port: z.int().min(1).max(65535).optional().describe('Port of the built-in Temporal server. Default: a free one.'),
      uiPort: z.int().min(1).max(65535).optional().describe('Port of the Temporal UI. Default: 8233, or a free one.'),
      taskQueue: text
        .optional()
        .describe("Default: `warroom`. With SQLite and an outside Temporal, `warroom-` and the store's id."),
    })
    .prefault({}),
  ...serverSection,
  ...sweepSection,
  ...reviewSection,
  ...chatSection,
  ...retentionSection,
});

export type Config = z.infer<typeof configSchema>;
