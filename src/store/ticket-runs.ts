import type { Database } from './tables.ts';

export class TicketRunStore {
  readonly db: Database;

  constructor(db: Database) {
    this.db = db;
  }
}
