import type { Database } from './tables.ts';

export class DeliveryStore {
  readonly db: Database;

  constructor(db: Database) {
    this.db = db;
  }
}
