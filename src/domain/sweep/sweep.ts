import type { IncidentRequest } from '../request.ts';

export const MAX_UNITS = 50;

/** In the order in which they are asked for work. */
export const SOURCES = ['inbox', 'labelled', 'backlog'] as const;
export type Source = (typeof SOURCES)[number];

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
