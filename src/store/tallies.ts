import { sql } from 'kysely';
import type { Database } from './tables.ts';

export type TallyName =
  /** By verdict. */
  | 'incidents'
  /** By the reason. */
  | 'awaiting'
  | 'pull-requests'
  | 'seconds-to-pull-request'
  /** The rest are by the agent's name. */
  | 'dollars'
  | 'input-tokens'
  | 'output-tokens'
  | 'unpriced-tokens'
  | 'agent-passes'
  | 'agent-failures';

export interface Tally {
  name: TallyName;
  key: string;
  amount: number;
}

export interface DatedTally extends Tally {
  /** A time, or just its day. */
  at: string;
}

/** Sorts before every day. */
const ALL_TIME = '';

/** Adds to the sums of their day (UTC) and of all time. Call it in the transaction that writes what is counted. */
export async function addTallies(db: Database, tallies: DatedTally[]): Promise<void> {
  const sums = new Map<string, Tally & { day: string }>();
  for (const { at, name, key, amount } of tallies) {
    for (const day of [at.slice(0, 10), ALL_TIME]) {
      const id = JSON.stringify([day, name, key]);
      sums.set(id, { day, name, key, amount: amount + (sums.get(id)?.amount ?? 0) });
    }
  }
  // In one agreed order, so that two writers on PostgreSQL cannot deadlock.
  const rows = [...sums].sort(([a], [b]) => (a < b ? -1 : 1)).flatMap(([, row]) => (row.amount ? [row] : []));
  if (rows.length === 0) return;
  await db
    .insertInto('tallies')
    .values(rows)
    .onConflict((conflict) =>
      conflict.columns(['day', 'name', 'key']).doUpdateSet({ amount: sql`tallies.amount + excluded.amount` }),
    )
    .execute();
}

/** Sums that are kept as things happen, so that reading one costs the same however much has happened. */
export class TallyStore {
  constructor(private readonly db: Database) {}

  allTime(): Promise<Tally[]> {
    return this.db
      .selectFrom('tallies')
      .select(['name', 'key', 'amount'])
      .where('day', '=', ALL_TIME)
      .$narrowType<{ name: TallyName }>()
      .execute();
  }

  /** One for each day, name and key that has any. */
  since(day: string, names: TallyName[]): Promise<DatedTally[]> {
    return this.db
      .selectFrom('tallies')
      .select(['day as at', 'name', 'key', 'amount'])
      .where('day', '>=', day)
      .where('name', 'in', names)
      .$narrowType<{ name: TallyName }>()
      .execute();
  }
}

/** The sum of those with that name and, if given, that key. */
export function sumOf(tallies: Tally[], name: TallyName, key?: string): number {
  const counts = (tally: Tally): boolean => tally.name === name && (key === undefined || tally.key === key);
  return tallies.reduce((sum, tally) => sum + (counts(tally) ? tally.amount : 0), 0);
}
