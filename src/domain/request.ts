import { z } from 'zod';
import { UsageError } from './errors.ts';
import {
  MAX_AGENTS_CHARACTERS,
  MAX_COMPLAINT_CHARACTERS,
  MAX_REPRODUCTION_FILE_CHARACTERS,
  MAX_VALUE_CHARACTERS,
} from './limits.ts';
import { asCommand } from './pasted-command.ts';
import { parseInput } from './refusal.ts';

const value = z
  .string()
  .trim()
  .max(MAX_VALUE_CHARACTERS, `it is over ${MAX_VALUE_CHARACTERS} characters; shorten it`)
  .refine((text) => !text.includes('\0'), 'it holds a NUL character');
export const filled = value.min(1, 'it is empty; give a value or leave it out');
const optional = filled.optional();

export const runId = z.string().regex(/^[a-z0-9][a-z0-9-]{3,39}$/, 'use 4 to 40 lower-case letters, digits and dashes');

const files = z
  .array(z.strictObject({ path: value, content: z.string(), form: z.enum(['base64', 'tests']).optional() }))
  .refine(
    (all) => all.reduce((size, { content }) => size + content.length, 0) <= MAX_REPRODUCTION_FILE_CHARACTERS,
    `they are over ${MAX_REPRODUCTION_FILE_CHARACTERS} characters; commit them`,
  );

/** Agent definitions as JSON text. */
export const agentsJson = z
  .string()
  .max(MAX_AGENTS_CHARACTERS, `it is over ${MAX_AGENTS_CHARACTERS} characters; put the agents in files`)
  .optional();

/** The input of the `incident` workflow. Whoever can start workflows is an operator, so its commands are trusted. */
export const incidentRequestSchema = z.strictObject({
  complaint: z
    .string('write it as text')
    .trim()
    .min(1, 'it is empty; say what is wrong')
    .max(
      MAX_COMPLAINT_CHARACTERS,
      `it is over ${MAX_COMPLAINT_CHARACTERS} characters; keep the part that shows the bug`,
    )
    .optional(),
  id: runId.optional(),
  slug: optional,
  ticket: optional,
  project: optional,
  repo: optional,
  rev: optional,
  /** Start from the tests that fail, in place of a complaint and a reproduction. */
  fromTests: z.boolean().optional(),
  repro: asCommand(filled).optional(),
  /** What `repro` needs and the repository lacks. They ship with the fix. */
  reproFiles: files.optional(),
  /** Sentences on the uncommitted files that were not taken along. */
  reproLeftOut: z.array(value).max(10).optional(),
  good: optional,
  /** Empty turns the project's command off. */
  setup: asCommand(value).optional(),
  test: asCommand(value).optional(),
  agents: agentsJson,
  ship: z.boolean().optional(),
  /** The way in, if no operator asked for this run directly. */
  via: z.enum(['label', 'alert', 'sweep', 'chat', 'build', 'comment']).optional(),
  /** Its place in the queue until it is classified. By default that follows from the ticket and the wording. */
  severity: z.enum(['p0', 'p1', 'p2']).optional(),
});

export type IncidentRequest = z.infer<typeof incidentRequestSchema>;

/** A workflow's input may have been typed into the Temporal UI, so a refusal lists the keys. `prefix` precedes a bad key. */
export function parseRequest<Schema extends z.ZodObject>(schema: Schema, input: unknown, prefix = ''): z.infer<Schema> {
  return parseInput(schema, input ?? {}, { prefix }) as z.infer<Schema>;
}

export function parseIncidentRequest(input: unknown): IncidentRequest {
  const request = parseRequest(incidentRequestSchema, input);
  if (request.fromTests && (request.repro || request.reproFiles)) {
    throw new UsageError(
      'With --from-tests the failing tests are the reproduction: leave out --repro, or give that command as --test.',
    );
  }
  if (request.complaint || request.ticket || request.fromTests) return request;
  throw new UsageError('There is no complaint: give one, as in {"complaint": "Checkout fails"}, or name a "ticket".');
}
