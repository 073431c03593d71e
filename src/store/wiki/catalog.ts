import { mkdir, rm } from 'node:fs/promises';
import { dirname, posix } from 'node:path';
import { type Generated, Kysely, sql } from 'kysely';
import { sqliteDialect } from '../dialects.ts';
import { forIndex, fromIndex, matchExpression, TOKENIZER, unspacedRuns } from './search-terms.ts';

export interface WikiEntry {
  path: string;
  title: string;
  modifiedAt: string;
  /** The text around the words that were searched for. */
  excerpt: string | null;
}

export interface WikiQuery {
  /** Only pages that hold all of these words. */
  q?: string;
  /** Only pages directly in this folder; `.` is the root. */
  folder?: string;
  before?: number;
  limit: number;
}

export interface Indexed {
  path: string;
  title: string;
  modifiedAt: string;
  /** Changes whenever the file does. */
  stamp: string;
  text: string;
}

interface Tables {
  pages: Omit<Indexed, 'text'> & { id: Generated<number>; folder: string };
  words: { rowid: number; title: string; text: string };
}

/** Raise it when pages are indexed in another way: an index of any other version is made afresh. */
const VERSION = 1;

const SCHEMA = [
  'drop table if exists pages',
  'drop table if exists words',
  `create table pages (id integer primary key autoincrement, path text not null unique,
     folder text not null, title text not null, modifiedAt text not null, stamp text not null)`,
  'create index pages_by_folder on pages (folder)',
  `create virtual table words using fts5(title, text, tokenize = "${TOKENIZER}")`,
  `pragma user_version = ${VERSION}`,
];

async function connect(file: string): Promise<Kysely<Tables>> {
  await mkdir(dirname(file), { recursive: true, mode: 0o700 });
  const db = new Kysely<Tables>({ dialect: await sqliteDialect(file) });
  await sql`pragma synchronous = normal`.execute(db);
  // Under a lock, since the daemon and `warroom mcp` may open it at once.
  await sql`begin immediate`.execute(db);
  const { rows } = await sql<{ user_version: number }>`select user_version from pragma_user_version`.execute(db);
  if (rows[0]?.user_version !== VERSION) for (const statement of SCHEMA) await sql.raw(statement).execute(db);
  await sql`commit`.execute(db);
  return db;
}

/** Titles and a full-text index. It is a cache of this machine's folder, so it is SQLite whatever the store is. */
export class Catalog {
  private constructor(private readonly db: Kysely<Tables>) {}

  /** A damaged file is made afresh. */
  static async open(file: string): Promise<Catalog> {
    const afresh = async (): Promise<Kysely<Tables>> => {
      for (const suffix of ['', '-wal', '-shm']) await rm(file + suffix, { force: true });
      return connect(file);
    };
    return new Catalog(await connect(file).catch(afresh));
  }

  async stamps(): Promise<Map<string, string>> {
    const rows = await this.db.selectFrom('pages').select(['path', 'stamp']).execute();
    return new Map(rows.map(({ path, stamp }) => [path, stamp]));
  }

  /** A page gets a new id each time, which makes the ids' order that of the changes. */
  update(removed: string[], pages: Indexed[]): Promise<void> {
    return this.db.transaction().execute(async (db) => {
      const paths = [...removed, ...pages.map(({ path }) => path)];
      const old = await db.deleteFrom('pages').where('path', 'in', paths).returning('id').execute();
      for (const { id } of old) await db.deleteFrom('words').where('rowid', '=', id).execute();
      for (const { text, ...page } of pages) {
        const row = { ...page, folder: posix.dirname(page.path) };
        const { id } = await db.insertInto('pages').values(row).returning('id').executeTakeFirstOrThrow();
        await db
          .insertInto('words')
          .values({ rowid: id, title: forIndex(page.title), text: forIndex(text) })
          .execute();
      }
    });
  }

  /** Last changed first: ranking by relevance would have to read every match. */
  async find({ q, folder, before, limit }: WikiQuery): Promise<{ pages: WikiEntry[]; next: string | null }> {
    const id = sql.ref(q ? 'words.rowid' : 'id');
    const runs = unspacedRuns(q ?? '');
    // Where a character counts as a word, an excerpt needs more of them.
    const excerpt = sql`snippet(words, 1, '', '', '…', ${sql.lit(runs.length > 0 ? 60 : 24)})`;
    const conditions = [
      q ? sql`words match ${matchExpression(q)} and id = words.rowid` : sql`true`,
      ...runs.map((run) => sql`(instr(words.title, ${run}) or instr(words.text, ${run}))`),
      folder === undefined ? sql`true` : sql`folder = ${folder}`,
      before === undefined ? sql`true` : sql`${id} < cast(${before} as integer)`,
    ];
    const { rows } = await sql<WikiEntry & { id: number }>`
      select id, path, pages.title, modifiedAt, ${q ? excerpt : sql`null`} as excerpt
      from ${q ? sql`words cross join pages` : sql`pages`}
      where ${sql.join(conditions, sql` and `)}
      order by ${id} desc limit ${limit + 1}`.execute(this.db);
    const pages = rows
      .slice(0, limit)
      .map(({ id: _, ...entry }) => ({ ...entry, excerpt: entry.excerpt && fromIndex(entry.excerpt) }));
    return { pages, next: rows.length > limit ? String(rows[limit - 1]?.id) : null };
  }

  folders(): Promise<{ path: string; pages: number }[]> {
    return this.db
      .selectFrom('pages')
      .select(({ fn }) => ['folder as path', fn.countAll<number>().as('pages')])
      .groupBy('folder')
      .orderBy('folder')
      .execute();
  }

  close(): Promise<void> {
    return this.db.destroy();
  }
}
