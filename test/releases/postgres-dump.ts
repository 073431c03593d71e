import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import pg from 'pg';
import { findBinaries } from '../support/postgres.ts';

/** The database as plain SQL that any version of PostgreSQL, and any client, can run. */
export function dumpDatabase(url) {
  const flags = ['--inserts', '--no-owner', '--no-privileges', '--encoding=UTF8', url];
  const dump = execFileSync(join(findBinaries(), 'pg_dump'), flags, { encoding: 'utf8', maxBuffer: Infinity });
  // The preamble has settings that only some versions know, and both ends may have a command that only psql knows.
  // Stored text may have such lines too, so nothing between the ends is touched.
  return dump.slice(dump.search(/^CREATE /m)).replace(/\n\\unrestrict \w+\s*$/, '');
}

export async function restoreDatabase(url, dump) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(dump).finally(() => client.end());
}
