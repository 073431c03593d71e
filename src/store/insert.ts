import type { Insertable, Kysely, Updateable } from 'kysely';

/** Inserts the rows whose unique keys are free, and counts them. */
export async function insertNew<DB, Table extends keyof DB & string>(
  db: Kysely<DB>,
  table: Table,
  rows: Insertable<DB[Table]> | Insertable<DB[Table]>[],
): Promise<number> {
  const insert = db.insertInto(table).values(rows as never);
  const [result] = await insert.onConflict((conflict) => conflict.doNothing()).execute();
  return Number(result?.numInsertedOrUpdatedRows);
}

/** Inserts `row` or, if one with the same `unique` columns exists, makes the `changes` to that one. */
export async function upsert<DB, Table extends keyof DB & string>(
  db: Kysely<DB>,
  table: Table,
  unique: (keyof DB[Table] & string)[],
  row: Insertable<DB[Table]>,
  changes: Updateable<DB[Table]>,
): Promise<void> {
  const insert = db.insertInto(table).values(row as never);
  await insert.onConflict((conflict) => conflict.columns(unique).doUpdateSet(changes as never)).execute();
}
