import { join } from 'node:path';
import Libsql from 'libsql';
import pg from 'pg';
import { afterAll, expect, test } from 'vitest';
import { openStore } from '../../src/store/store.ts';
import { startPostgres } from '../support/postgres.ts';
import { scratch } from '../support/scratch.ts';

const postgres = await startPostgres();
afterAll(postgres.stop);

test('a database of a newer release is refused, and an unreachable one is explained', async () => {
  const file = join(scratch(), 'warroom.db');
  await (await openStore({ file })).close();
  new Libsql(file).exec("insert into kysely_migration values ('9999-future', '2099-01-01')");
  await expect(openStore({ file })).rejects.toThrow(/newer warroom.*upgrade/);
  await expect(openStore({ url: postgres.url.replace(/\w+$/, 'absent') })).rejects.toThrow(/WARROOM_DATABASE_URL/);
});

test('machines that start at once make one PostgreSQL store, and one of a newer release is refused', async () => {
  const url = await postgres.database();
  const stores = await Promise.all([1, 2, 3].map(() => openStore({ url })));
  await Promise.all(stores.map((store) => store.ping().then(store.close)));
  expect(new Set(stores.map(({ id }) => id)).size).toBe(1);

  const client = new pg.Client(url);
  await client.connect();
  await client.query("insert into kysely_migration values ('9999-future', '2099-01-01')").finally(() => client.end());
  await expect(openStore({ url })).rejects.toThrow(/newer warroom \(migration 9999-future\): upgrade/);
});
