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
      enabled: z.boolean().default(true).describe('Whether `serve` keeps a Schedule for the sweep.'),
      cron: cronSchema.default('0 6 * * *').describe('When it ticks.'),
      timeZone: timeZoneSchema.default('UTC').describe('The zone of `cron`, such as `Europe/Berlin`.'),
      units: z.int().min(1).max(MAX_UNITS).default(1).describe('Inbox files and tickets that one tick takes.'),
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
    turns: z.int().positive().default(turns).describe('Model calls.'),
    tokens: z.int().positive().default(tokens).describe('Input and output tokens, cached ones included.'),
    dollars: z.number().positive().default(dollars).describe('Spend, for models whose price is known.'),
    minutes: z
      .number()
      .positive()
      .default(minutes)
      .describe('Working time; time while warroom is down is not counted.'),
  });
}

export const configSchema = z.strictObject({
  projects: z.record(z.string(), projectSchema).default({}).describe('The repositories that warroom looks after.'),
  model: text.optional().describe('`provider/id` or `none`. If unset, the first provider whose key is set is used.'),
  fallbackModel: text.optional().describe('Takes over when the model keeps failing.'),
  ...modelsSection,
  limits: z
    .strictObject({
      agent: limitsSchema(40, 2_000_000, 5, 10).prefault({}).describe('For each agent, unless its file sets its own.'),
      incident: limitsSchema(300, 12_000_000, 25, 60).prefault({}).describe('For all agents of an incident together.'),
      review: limitsSchema(1500, 40_000_000, 25, 60).prefault({}).describe('For all agents of a review together.'),
      retries: z.int().min(0).max(2).default(2).describe('Passes after a rejection.'),
      concurrentIncidents: z.int().positive().default(4).describe('Investigations at once. More queue, by severity.'),
      dailyDollars: z
        .number()
        .positive()
        .default(100)
        .describe('Spend in a UTC day at which new incidents queue until the next.'),
      modelAttempts: z.int().min(1).max(12).default(6).describe('Tries of a failing model call, with growing waits.'),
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
        .describe('How long after its start doctors and a validated fix still wait for the search of the history.'),
      bisectMinutes: z.number().positive().default(30).describe('Time for the regression doctor.'),
    })
    .prefault({}),
  approval: z
    .strictObject({
      required: z.boolean().default(false).describe('Hold every shipment until a person approves it.'),
      hours: z.number().positive().default(APPROVAL_HOURS).describe('How long an approval is awaited.'),
    })
    .prefault({}),
  questions: z
    .strictObject({
      enabled: z.boolean().default(true).describe("Ask a ticket's reporter when the bug cannot be reproduced."),
      hours: z.number().positive().max(8760).default(72).describe('How long the answer is awaited.'),
    })
    .prefault({}),
  mcpServers: z.record(z.string(), mcpServerSchema).default({}).describe('MCP servers that agents may be granted.'),
  wiki: text.optional().describe('Folder of the Markdown wiki. Default: `wiki` in the data folder.'),
  slack: z.strictObject({ channel: text.optional().describe('Channel for reports: its id, or `#name`.') }).prefault({}),
  sandbox: z
    .strictObject({
      mode: z.enum(SANDBOX_MODES).default('auto').describe('`required` refuses to start without one.'),
      readable: z.array(text).default([]).describe('More folders that commands may read, such as a toolchain.'),
    })
    .prefault({}),
  temporal: z
    .strictObject({
      binary: text.optional().describe('Path of the Temporal CLI.'),
      port: z.int().min(1).max(65535).optional().describe('Port of the built-in server. Default: a free one.'),
      uiPort: z.int().min(1).max(65535).optional().describe('Port of its web UI. Default: 8233, or a free one.'),
      taskQueue: text
        .optional()
        .describe('Default: `warroom`; on an outside Temporal with SQLite, `warroom-` and the id of the store.'),
    })
    .prefault({}),
  ...serverSection,
  ...sweepSection,
  ...reviewSection,
  ...chatSection,
  ...retentionSection,
});

export type Config = z.infer<typeof configSchema>;
