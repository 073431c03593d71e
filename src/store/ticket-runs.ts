import type { Attempt } from '../domain/ticket.ts';
import { now } from '../domain/time.ts';
import { upsert } from './insert.ts';
import type { Database } from './tables.ts';

export interface NewAttempt extends Omit<Attempt, 'at'> {
  /** A run has one attempt, however often its outcome changes. */
  run: string;
  project: string;
  ticket: string;
}

/** What warroom has tried on each ticket, whichever tracker holds it. */
export class TicketRunStore {
  constructor(private readonly db: Database) {}

  async record({ incidentId, ...attempt }: NewAttempt): Promise<void> {
    const result = { outcome: attempt.outcome, note: attempt.note.replaceAll('\0', '') };
    await upsert(this.db, 'attempts', ['run'], { ...attempt, ...result, incident_id: incidentId, at: now() }, result);
  }

  /** Oldest first. */
  attempts(project: string, ticket: string): Promise<(Attempt & { run: string })[]> {
    return this.db
      .selectFrom('attempts')
      .select(['run', 'incident_id as incidentId', 'at', 'outcome', 'note'])
      .where('project', '=', project)
      .where('ticket', '=', ticket)
      .orderBy('at')
      .execute();
  }
}
