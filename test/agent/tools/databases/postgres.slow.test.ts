import pg from 'pg';
import { afterAll, expect, test } from 'vitest';
import { queryDatabase } from '../../../../src/agent/tools/databases/query-database.ts';
import { startPostgres } from '../../../support/postgres.ts';

function query(sql, { role = 'app', ...limits } = {}) {
  const env = { URL: server.url.replace('//postgres@', `//${role}@`) };
  const defaults = { rows: 2, timeoutMs: 60_000, signal: new AbortController().signal };
  return queryDatabase({ urlVariable: 'URL' }, sql, env, { ...defaults, ...limits });
}

const server = await startPostgres();
afterAll(() => server.stop());
const admin = new pg.Client(server.url);
await admin.connect();
// `app` may write, so whatever stops it below is the transaction and not a missing privilege.
await admin.query(`
  CREATE TABLE orders (id serial, placed timestamp, note jsonb);
  INSERT INTO orders (placed) VALUES ('2026-03-01 10:00');
  CREATE FUNCTION wipe() RETURNS void LANGUAGE sql AS 'DELETE FROM orders';
  CREATE ROLE app LOGIN IN ROLE pg_read_all_data, pg_write_all_data;
  CREATE ROLE reader_of_files LOGIN IN ROLE pg_read_server_files;
  CREATE ROLE deputy LOGIN NOINHERIT IN ROLE postgres`);
await admin.end();

test('returns values as the server spells them', async () => {
  expect(await query('/* all */ SELECT * FROM orders;')).toEqual({
    columns: ['id', 'placed', 'note'],
    rows: [['1', '2026-03-01 10:00:00', null]],
  });
  expect((await query('EXPLAIN SELECT * FROM orders')).rows[0][0]).toContain('Seq Scan');
});

test('fetches one row past the limit, even of an endless result', async () => {
  const sql = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n';
  expect((await query(sql)).rows).toEqual([['1'], ['2'], ['3']]);
});

test.each([
  ['DELETE FROM orders', 'read-only'],
  ['SELECT wipe()', 'is read-only'],
  ["SELECT nextval('orders_id_seq')", 'is read-only'],
  ['EXPLAIN ANALYZE DELETE FROM orders', 'is read-only'],
  ['WITH gone AS (DELETE FROM orders RETURNING id) SELECT * FROM gone', 'data-modifying'],
  ['SELECT 1; COMMIT; DELETE FROM orders', 'multiple commands'],
  ['SHOW ALL; COMMIT; DELETE FROM orders', 'multiple commands'],
  ["COPY orders TO PROGRAM 'true'", 'read-only'],
  ["SELECT pg_read_file('PG_VERSION')", 'permission denied'],
  ['SELECT pg_terminate_backend(pg_backend_pid())', 'more than read'],
  ['SELECT plced FROM orders', 'Perhaps you meant'],
  ["SELECT repeat('x', 30000000)", 'too large'],
])('refuses %s', async (sql, why) => {
  await expect(query(sql)).rejects.toThrow(why);
  expect((await query('SELECT count(*) FROM orders')).rows).toEqual([['1']]);
});

test.each(['postgres', 'reader_of_files', 'deputy'])('runs nothing as %s', async (role) => {
  await expect(query('SELECT 1', { role })).rejects.toThrow('CREATE ROLE');
});

test('a slow query ends at the time limit or on an abort', async () => {
  await expect(query('SELECT pg_sleep(60)', { timeoutMs: 200 })).rejects.toThrow('stopped after 0.2 s');
  const signal = AbortSignal.timeout(200);
  await expect(query('SELECT pg_sleep(600)', { signal })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('a failed login is told as such', async () => {
  await expect(query('SELECT 1', { role: 'nobody' })).rejects.toThrow('unreachable (role "nobody" does not exist)');
});
