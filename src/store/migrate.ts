import { type Kysely, type Migration, Migrator, sql } from 'kysely';
import { UsageError } from '../domain/errors.ts';
import { createIncidentTables } from './migrations/0001-incidents.ts';
import { createTicketTables } from './migrations/0002-tickets.ts';
import { createTicketRunTables } from './migrations/0003-ticket-runs.ts';
import { createDeliveryTables } from './migrations/0004-deliveries.ts';
import { createReviewTables } from './migrations/0005-reviews.ts';
import { createChatTables } from './migrations/0006-chat.ts';
import { createFileTables } from './migrations/0007-files.ts';
import { createDismissalTables } from './migrations/0008-dismissals.ts';
import { addTicketComments } from './migrations/0009-ticket-comments.ts';
import { addUnpricedTokens } from './migrations/0010-unpriced-tokens.ts';
import { createEvalTables } from './migrations/0011-evals.ts';
import { createSearchTables } from './migrations/0012-list-search.ts';
import { createTokenTable } from './migrations/0013-named-tokens.ts';
import type { Database, Engine } from './tables.ts';

/** Append only: a released migration is never edited. */
const MIGRATIONS: Record<string, (db: Kysely<unknown>, engine: Engine) => Promise<void>> = {
  '0001-incidents': createIncidentTables,
  '0002-tickets': createTicketTables,
  '0003-ticket-runs': createTicketRunTables,
  '0004-deliveries': createDeliveryTables,
  '0005-reviews': createReviewTables,
  '0006-chat': createChatTables,
  '0007-files': createFileTables,
  '0008-dismissals': createDismissalTables,
  '0009-ticket-comments': addTicketComments,
  '0010-unpriced-tokens': addUnpricedTokens,
  '0011-evals': createEvalTables,
  '0012-list-search': createSearchTables,
  '0013-named-tokens': createTokenTable,
};

async function refuseNewer(db: Database): Promise<void> {
  const tables = await db.introspection.getTables({ withInternalKyselyTables: true });
  if (!tables.some(({ name }) => name === 'kysely_migration')) return;
  const { rows } = await sql<{ name: string }>`select name from kysely_migration`.execute(db);
  const unknown = rows.find(({ name }) => !(name in MIGRATIONS));
  if (unknown) {
    throw new UsageError(`The database was written by a newer warroom (migration ${unknown.name}): upgrade warroom.`);
  }
}

async function migrateToLatest(db: Database, engine: Engine): Promise<void> {
  await refuseNewer(db);
  const migrations = Object.entries(MIGRATIONS).map(([name, up]): [string, Migration] => [
    name,
    { up: (target) => up(target, engine) },
  ]);
  const provider = { getMigrations: async () => Object.fromEntries(migrations) };
  const { error } = await new Migrator({ db, provider }).migrateToLatest();
  if (error) throw error;
}

export async function migrate(db: Database, engine: Engine): Promise<void> {
  if (engine === 'postgres') return migrateToLatest(db, engine);
  // On SQLite, Kysely takes no lock and opens no transaction; two first starts at once, or a kill, need both.
  await sql`begin immediate`.execute(db);
  await migrateToLatest(db, engine);
  await sql`commit`.execute(db);
}
