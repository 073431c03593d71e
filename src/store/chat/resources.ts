import type { Kysely, SelectQueryBuilder } from 'kysely';
import type { Resource } from '../../domain/chat/resources.ts';
import { now } from '../../domain/time.ts';

type Row = Record<string, unknown>;
type AnyTable = Record<string, Row>;

export type Draft<T extends Resource> = Omit<T, 'createdAt' | 'updatedAt' | 'archivedAt'>;
/** Columns that must be equal. An undefined one is no condition. */
export type Match<T> = { [K in keyof T]?: Extract<T[K], string | null> };

/** One table of things that an account owns. They are archived, never deleted. */
export class ResourceTable<T extends Resource> {
  constructor(
    private readonly db: Kysely<AnyTable>,
    private readonly table: string,
    private readonly jsonColumns: (keyof T & string)[] = [],
  ) {}

  /** Null if a unique key is taken. */
  async add(draft: Draft<T>): Promise<T | null> {
    const at = now();
    const row = await this.db
      .insertInto(this.table)
      .values(this.convert({ ...draft, createdAt: at, updatedAt: at, archivedAt: null }, JSON.stringify))
      .onConflict((conflict) => conflict.doNothing())
      .returningAll()
      .executeTakeFirst();
    return row ? this.read(row) : null;
  }

  /** Archived ones too, unless `match` says otherwise. */
  async find(match: Match<T>): Promise<T | null> {
    const row = await this.select(match).limit(1).executeTakeFirst();
    return row ? this.read(row) : null;
  }

  /** Oldest first. */
  async list(match: Match<T>): Promise<T[]> {
    return (await this.select(match).orderBy('createdAt').orderBy('id').execute()).map((row) => this.read(row));
  }

  /** Writes only the given columns, so that two changes to different ones never undo each other. */
  async update(id: string, changes: Partial<T>): Promise<T> {
    return this.read(await this.write(id, { ...changes, updatedAt: now() }));
  }

  /** For running state such as a cursor: it leaves `updatedAt` alone, which is how a change of settings is noticed. */
  async note(id: string, changes: Partial<T>): Promise<void> {
    await this.write(id, changes);
  }

  private write(id: string, changes: Partial<T>): Promise<Row> {
    const update = this.db.updateTable(this.table).set(this.convert(changes, JSON.stringify));
    return update.where('id', '=', id).returningAll().executeTakeFirstOrThrow();
  }

  private select(match: Match<T>): SelectQueryBuilder<AnyTable, string, Row> {
    let query = this.db.selectFrom(this.table).selectAll();
    for (const [column, value] of Object.entries<unknown>(match)) {
      if (value === null) query = query.where(column, 'is', null);
      else if (typeof value === 'string') query = query.where(column, '=', value);
    }
    return query;
  }

  private read(row: Row): T {
    return this.convert(row, (text) => JSON.parse(String(text))) as T;
  }

  private convert(row: Row, change: (value: unknown) => unknown): Row {
    const isJson = (column: string, value: unknown): boolean =>
      this.jsonColumns.some((name) => name === column) && value != null;
    return Object.fromEntries(
      Object.entries(row).map(([key, value]) => [key, isJson(key, value) ? change(value) : value]),
    );
  }
}
