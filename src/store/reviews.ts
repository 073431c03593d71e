import type { Database } from './tables.ts';

export class ReviewStore {
  readonly db: Database;

  constructor(db: Database) {
    this.db = db;
  }
}
