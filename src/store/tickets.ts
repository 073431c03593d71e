import type { Database } from './tables.ts';

export class TicketStore {
  readonly db: Database;

  constructor(db: Database) {
    this.db = db;
  }
}
