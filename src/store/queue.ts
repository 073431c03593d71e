import type { Database } from './tables.ts';

export interface Waiter {
  incidentId: string;
  workflowId: string;
  /** Lower goes first. */
  rank: string;
}

/** The waiters for whom there is room now. */
async function frontOf(db: Database, slots: number): Promise<{ incident_id: string; workflow_id: string }[]> {
  const running = await db.selectFrom('queue').select('incident_id').where('running', '=', 1).execute();
  return db
    .selectFrom('queue')
    .select(['incident_id', 'workflow_id'])
    .where('running', '=', 0)
    .orderBy('rank')
    .orderBy('incident_id')
    .limit(Math.max(0, slots - running.length))
    .execute();
}

/** The incidents that are being investigated, and those that wait their turn. */
export class QueueStore {
  constructor(private readonly db: Database) {}

  /** Joins the queue, and returns whether the incident may run. One that runs keeps its slot until it leaves. */
  take({ incidentId, workflowId, rank }: Waiter, slots: number): Promise<boolean> {
    return this.db.transaction().execute(async (db) => {
      // Writing one agreed row makes workers take turns, on either database.
      await db.updateTable('meta').set({ key: 'id' }).where('key', '=', 'id').execute();
      const { running } = await db
        .insertInto('queue')
        .values({ incident_id: incidentId, workflow_id: workflowId, rank, running: 0 })
        .onConflict((conflict) => conflict.column('incident_id').doUpdateSet({ rank }))
        .returning('running')
        .executeTakeFirstOrThrow();
      if (running) return true;
      if (!(await frontOf(db, slots)).some((row) => row.incident_id === incidentId)) return false;
      await db.updateTable('queue').set({ running: 1 }).where('incident_id', '=', incidentId).execute();
      return true;
    });
  }

  /** Returns the workflows whose turn it now is. */
  async leave(incidentId: string, slots: number): Promise<string[]> {
    await this.db.deleteFrom('queue').where('incident_id', '=', incidentId).execute();
    return (await frontOf(this.db, slots)).map((row) => row.workflow_id);
  }

  /** Ids of the incidents that wait, next first. */
  async waiting(): Promise<string[]> {
    return (await frontOf(this.db, Number.MAX_SAFE_INTEGER)).map((row) => row.incident_id);
  }
}
