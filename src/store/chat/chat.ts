import type { Database } from '../tables.ts';

export class ChatStore {
  readonly db: Database;

  constructor(db: Database) {
    this.db = db;
  }
}
