import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import Database from 'libsql';
import { beforeAll, expect, test } from 'vitest';
import { queryDatabase, renderRows } from '../../../../src/agent/tools/databases/query-database.ts';
import { statementsOf } from '../../../../src/agent/tools/databases/sqlite.ts';
import { scratch } from '../../../support/scratch.ts';

const dir = scratch();
const file = join(dir, 'shop #1?.db');
const ENDLESS = 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)';
const query = (sql, limits, source = { file }) =>
  queryDatabase(source, sql, {}, { rows: 2, timeoutMs: 60_000, signal: new AbortController().signal, ...limits });

beforeAll(() => {
  new Database(file).exec(`
    CREATE TABLE orders (id, note);
    INSERT INTO orders VALUES (9007199254740993, 'readFile; a|b'), (NULL, x'00ff')`);
});

test('returns exact values, and describes tables', async () => {
  const rows = await query("SELECT * FROM orders WHERE note != 'readfile(;'; -- done");
  expect(renderRows(rows, 2, String)).toBe(`id | note\n9007199254740993 | "readFile; a|b"\nNULL | x'00ff'\n[2 rows.]`);
  expect((await query('PRAGMA table_info(orders)')).rows.map((row) => row[1])).toEqual(['id', 'note']);
  expect((await query("SELECT value FROM json_each('[7]')")).rows).toEqual([['7']]);
});

test('stops at the row limit', async () => {
  expect(renderRows(await query(`${ENDLESS} SELECT i FROM n`), 2, String)).toMatch(/^i\n1\n2\n.*there are more/);
});

test.each([
  ['DELETE FROM orders', 'read-only'],
  ['WITH x AS (SELECT 1) DELETE FROM orders', 'read-only'],
  ['WITH x AS (SELECT 1) DELETE FROM orders RETURNING id', 'read-only'],
  ['PRAGMA journal_mode = WAL', 'read-only'],
  [`ATTACH '${dir}/other.db' AS other`, 'read-only'],
  [`/* select */ VACUUM INTO '${dir}/copy.db'`, 'read-only'],
  ['SELECT 1; DELETE FROM orders', 'one statement'],
  [`SELECT "WriteFile"('${dir}/written', 'x')`, 'outside the database'],
  [`SELECT readfile('${file}')`, 'outside the database'],
  [`SELECT name FROM main.fsdir('${dir}')`, 'outside the database'],
  ['SELECT * FROM nowhere', 'no such table'],
])('refuses case %#, and changes nothing', async (sql, why) => {
  const before = readFileSync(file);
  await expect(query(sql)).rejects.toThrow(why);
  expect(readFileSync(file).equals(before)).toBe(true);
  expect(readdirSync(dir)).toHaveLength(1);
});

test('an endless query ends at the time limit or on an abort', async () => {
  const sql = `${ENDLESS} SELECT count(*) FROM n`;
  await expect(query(sql, { timeoutMs: 500 })).rejects.toThrow('stopped after 0.5 s');
  await expect(query(sql, { signal: AbortSignal.timeout(500) })).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('reads a database that an application has open in WAL mode', async () => {
  const live = join(scratch(), 'live.db');
  const db = new Database(live);
  db.exec('PRAGMA journal_mode = WAL; CREATE TABLE t (a); INSERT INTO t VALUES (1)');
  expect((await query('SELECT a FROM t', {}, { file: live })).rows).toEqual([['1']]);
  db.close();
});

test('a source that is not set up says so', async () => {
  await expect(query('SELECT 1', {}, { file: join(dir, 'absent.db') })).rejects.toThrow('no database at');
  await expect(query('SELECT 1', {}, { urlVariable: 'SHOP_URL' })).rejects.toThrow('SHOP_URL is not set');
  await expect(query('SELECT 1', {}, {})).rejects.toThrow('exactly one');
});

test('statements are counted whatever their strings and comments hold', () => {
  const text = fc.string({ unit: fc.constantFrom(';', "'", '"', '-', '/', '*', '[', 'a') });
  fc.assert(
    fc.property(fc.array(text), (texts) => {
      const sql = texts.map((value) => `SELECT '${value.replaceAll("'", "''")}' -- ${value}\n`).join(';');
      expect(statementsOf(sql)).toHaveLength(texts.length);
    }),
  );
});
