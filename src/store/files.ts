import { createHash } from 'node:crypto';
import { sql } from 'kysely';
import type { FileVersion } from '../domain/file-copies.ts';
import { now } from '../domain/time.ts';
import { upsert } from './insert.ts';
import type { Database } from './tables.ts';

export interface FileContent {
  bytes: Uint8Array;
  modifiedAt: Date;
}

/** A file that nobody else can change meanwhile. */
export interface HeldFile {
  stored: FileVersion;
  read(): Promise<FileContent | null>;
  /** Null removes it. Its row stays, which is how other machines hear of that. */
  write(content: FileContent | null): Promise<FileVersion>;
}

const ROOTS_KEY = 'daemon-folders';

export function hashOf(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}

/** The files that several machines share, by a key such as `wiki/notes.md`. */
export class FileStore {
  constructor(private readonly db: Database) {}

  /** Grows with every change at or under `key`, in whatever order changes commit. */
  async changes(key: string): Promise<number> {
    const { sum } = await this.under(key)
      .select(({ fn }) => fn.sum('version').as('sum'))
      .executeTakeFirstOrThrow();
    return Number(sum);
  }

  /** Those at or under `key`, removed ones too. */
  list(key: string): Promise<(FileVersion & { key: string })[]> {
    return this.under(key).select(['key', 'version', 'hash']).where('version', '>', 0).execute();
  }

  hold<T>(key: string, use: (file: HeldFile) => Promise<T>): Promise<T> {
    return this.db.transaction().execute(async (db) => {
      // Writing the row locks it, on either database.
      const stored = await db
        .insertInto('files')
        .values({ key, version: 0, modified_at: now() })
        .onConflict((conflict) => conflict.column('key').doUpdateSet({ key }))
        .returning(['version', 'hash'])
        .executeTakeFirstOrThrow();
      return use({
        stored,
        async read() {
          const row = await db.selectFrom('files').selectAll().where('key', '=', key).executeTakeFirstOrThrow();
          if (row.content === null) return null;
          return { bytes: Buffer.from(row.content, 'base64'), modifiedAt: new Date(row.modified_at) };
        },
        write: (content) =>
          db
            .updateTable('files')
            .set((eb) => ({
              version: eb('version', '+', 1),
              hash: content && hashOf(content.bytes),
              content: content && Buffer.from(content.bytes).toString('base64'),
              modified_at: content?.modifiedAt.toISOString() ?? now(),
            }))
            .where('key', '=', key)
            .returning(['version', 'hash'])
            .executeTakeFirstOrThrow(),
      });
    });
  }

  /** Where the daemon keeps each shared folder. Empty until one has run. */
  async daemonFolders(): Promise<Record<string, string>> {
    const row = await this.db.selectFrom('meta').select('value').where('key', '=', ROOTS_KEY).executeTakeFirst();
    return JSON.parse(row?.value ?? '{}');
  }

  async setDaemonFolders(folders: Record<string, string>): Promise<void> {
    const value = JSON.stringify(folders);
    await upsert(this.db, 'meta', ['key'], { key: ROOTS_KEY, value }, { value });
  }

  /** Not `like`, for which `_` is a wildcard and, on SQLite, case is nothing. */
  private under(key: string) {
    const start = sql<string>`substr(key, 1, ${sql.lit([...key].length + 1)})`;
    return this.db.selectFrom('files').where(start, 'in', [key, `${key}/`]);
  }
}
