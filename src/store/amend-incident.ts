import type { Updateable } from 'kysely';
import type { Database, Tables } from './tables.ts';
import { addTallies, type DatedTally } from './tallies.ts';

const COUNTED = ['opened_at', 'finished_at', 'verdict', 'attention', 'shipped_at'] as const;
type Counted = Pick<Tables['incidents'], (typeof COUNTED)[number]>;

function talliesOf({ opened_at, finished_at, verdict, attention, shipped_at }: Counted): DatedTally[] {
  if (!finished_at) return [];
  const tallies: DatedTally[] = [{ at: finished_at, name: 'incidents', key: verdict ?? 'inconclusive', amount: 1 }];
  if (attention) tallies.push({ at: finished_at, name: 'awaiting', key: attention, amount: 1 });
  if (!shipped_at) return tallies;
  const seconds = Math.max(0, Math.round((Date.parse(shipped_at) - Date.parse(opened_at)) / 1000));
  return [
    ...tallies,
    { at: shipped_at, name: 'pull-requests', key: '', amount: 1 },
    { at: shipped_at, name: 'seconds-to-pull-request', key: '', amount: seconds },
  ];
}

/** Changes an incident's row, and moves the tallies by the difference, so that a repeated change counts once. */
export function amendIncident(
  database: Database,
  id: string,
  change: (before: Counted) => Updateable<Tables['incidents']>,
): Promise<void> {
  return database.transaction().execute(async (db) => {
    const row = db.updateTable('incidents').where('id', '=', id).returning(COUNTED);
    // A write that changes nothing locks the row, on either database.
    const before = await row.set((eb) => ({ verdict: eb.ref('verdict') })).executeTakeFirst();
    if (!before) return;
    const after = await row.set(change(before)).executeTakeFirstOrThrow();
    const undone = talliesOf(before).map((tally) => ({ ...tally, amount: -tally.amount }));
    await addTallies(db, [...undone, ...talliesOf(after)]);
  });
}
