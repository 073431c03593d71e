import type { Kysely } from 'kysely';
import type { Attempt, TicketStatus } from '../domain/ticket.ts';
import { now } from '../domain/time.ts';
import type { Database, Tables } from './tables.ts';

type AttemptTables = {
  attempts: {
    run: string;
    incident_id: string;
    project: string;
    ticket: string;
    outcome: TicketStatus;
    note: string;
    at: string;
  };
};

export interface NewAttempt extends Omit<Attempt, 'at'> {
  /** A run has one attempt, however often its outcome changes. */
  run: string;
  project: string;
  ticket: string;
}

/** What warroom has tried on each ticket, whichever tracker holds it. */
export class TicketRunStore {
  private readonly db: Kysely<Tables & AttemptTables>;

  constructor(db: Database) {
    this.db = db.withTables<AttemptTables>();
  }

  async record({ incidentId, ...attempt }: NewAttempt): Promise<void> {
    const result = { outcome: attempt.outcome, note: attempt.note.replaceAll('\0', '') };
    await this.db
      .insertInto('attempts')
      .values({ ...attempt, ...result, incident_id: incidentId, at: now() })
      .onConflict((conflict) => conflict.column('run').doUpdateSet(result))
      .execute();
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
