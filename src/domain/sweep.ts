import { z } from 'zod';
import { UsageError } from './errors.ts';
import type { IncidentRequest } from './request.ts';

export const MAX_UNITS = 50;

/** In the order in which they are asked for work. */
export const SOURCES = ['inbox', 'labelled', 'backlog'] as const;
export type Source = (typeof SOURCES)[number];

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
  const parsed = requestSchema.safeParse(input ?? {});
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  if (issue?.path.length) throw new UsageError(`"${issue.path.join('.')}" is not valid: ${issue.message}.`);
  throw new UsageError(`The request is not valid (${issue?.message}): give {}, or any of units, project and repo.`);
}

/** The workflow and its client both know the run's id, whose end is its random part. */
export function sweepIdOf(runId: string): string {
  return `sweep-${runId.slice(-8)}`;
}

/** An inbox file or a ticket. */
export interface Item {
  source: Source;
  /** Null for a file whose project is not known. */
  project: string | null;
  /** The file's name or the ticket's id. */
  name: string;
}

/** One piece of work, ready to start. */
export interface Unit extends Item {
  project: string;
  workflowId: string;
  request: IncidentRequest & { id: string };
}

/** `joined`: another run had taken it in the meantime. */
export type UnitEnding =
  { outcome: 'ran'; incidentId: string } | { outcome: 'joined' } | { outcome: 'failed'; cause: string };

/** An item's line in the audit. */
export interface Ruling extends Item {
  title: string;
  suits: boolean;
  reason: string;
}

export interface SweepResult {
  id: string;
  /** `failed`: nothing was taken, and something was in the way. */
  outcome: 'worked' | 'empty' | 'failed';
  summary: string;
  taken: (Item & { incident: string })[];
  problems: string[];
  /** Path of the audit page. */
  audit: string;
}
