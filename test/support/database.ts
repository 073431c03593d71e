// For *.db.test.ts, which runs on SQLite among the unit tests and on PostgreSQL among the slow ones.
import { join } from 'node:path';
import { afterAll, inject } from 'vitest';
import { startPostgres } from './postgres.ts';
import { scratch } from './scratch.ts';

export const DATABASE = inject('database');

const postgres = DATABASE === 'PostgreSQL' ? await startPostgres() : null;
afterAll(() => postgres?.stop());

/** An empty database, as `openStore` takes it. */
export const newDatabase = async () =>
  postgres ? { url: await postgres.database() } : { file: join(scratch(), 'warroom.db') };
