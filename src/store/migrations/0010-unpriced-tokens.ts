import { type Kysely, sql } from 'kysely';

/** Earlier calls of a model with no known price were stored at a cost of 0, which is how they are found. */
export async function addUnpricedTokens(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .alterTable('steps')
    .addColumn('unpriced_tokens', 'integer', (column) => column.notNull().defaultTo(0))
    .execute();
  await sql`update steps set unpriced_tokens = input_tokens + output_tokens
    where cost_usd = 0 and input_tokens + output_tokens > 0`.execute(db);
  // A tally for each day, and one for all time, whose day is empty.
  for (const length of [10, 0]) {
    await sql`insert into tallies (day, name, key, amount)
      select substr(steps.ended_at, 1, ${sql.lit(length)}), 'unpriced-tokens', coalesce(agents.name, ''), sum(unpriced_tokens)
      from steps left join agents on agents.id = steps.agent_id
      where unpriced_tokens > 0 group by 1, 3`.execute(db);
  }
}
