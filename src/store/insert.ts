import type { Insertable, Kysely } from 'kysely';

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
