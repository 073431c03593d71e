import type { Kysely } from 'kysely';
import { indexIncident, indexTicket } from '../list-search.ts';
import type { Database } from '../tables.ts';
import { primary, required } from './columns.ts';

/** Tables of their own, so that a search does not read through each incident's roster. */
export async function createSearchTables(database: Kysely<unknown>): Promise<void> {
  const db = database as Database;
  for (const [table, id] of [
    ['incident_search', 'text'],
    ['ticket_search', 'integer'],
  ] as const) {
    await db.schema.createTable(table).addColumn('id', id, primary).addColumn('text', 'text', required).execute();
  }
  for (const { id } of await db.selectFrom('incidents').select('id').execute()) await indexIncident(db, id);
  for (const { number } of await db.selectFrom('tickets').select('number').execute()) await indexTicket(db, number);
}
