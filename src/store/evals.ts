import type { Eval } from '../domain/eval/eval.ts';
import { now } from '../domain/time.ts';
import { insertNew } from './insert.ts';
import type { Database } from './tables.ts';

export interface StoredEval extends Eval {
  finishedAt: string | null;
}

/** The ids of the incidents and reviews that evals ran. Lists and tallies leave them out. */
export function evalRuns(db: Database) {
  return db.selectFrom('eval_runs').select('eval_runs.run_id');
}

export async function isEvalRun(db: Database, runId: string): Promise<boolean> {
  return (await evalRuns(db).where('run_id', '=', runId).executeTakeFirst()) !== undefined;
}

function toStored(row: { body: string; finished_at: string | null }): StoredEval {
  return { ...JSON.parse(row.body), finishedAt: row.finished_at };
}

export class EvalStore {
  constructor(private readonly db: Database) {}

  /** Does nothing if the id is taken. */
  async add(run: Eval): Promise<void> {
    await insertNew(this.db, 'evals', { id: run.id, opened_at: run.openedAt, body: JSON.stringify(run) });
  }

  /** Call it before the incident or review is stored, so that no list ever shows that. */
  async addRun(evalId: string, runId: string): Promise<void> {
    await insertNew(this.db, 'eval_runs', { run_id: runId, eval_id: evalId });
  }

  async runsOf(evalId: string): Promise<string[]> {
    return (await evalRuns(this.db).where('eval_id', '=', evalId).execute()).map(({ run_id }) => run_id);
  }

  async find(id: string): Promise<StoredEval | null> {
    const row = await this.db.selectFrom('evals').selectAll().where('id', '=', id).executeTakeFirst();
    return row ? toStored(row) : null;
  }

  async get(id: string): Promise<StoredEval> {
    return toStored(await this.db.selectFrom('evals').selectAll().where('id', '=', id).executeTakeFirstOrThrow());
  }

  /** Newest first. */
  async list(limit: number): Promise<StoredEval[]> {
    const query = this.db.selectFrom('evals').selectAll().orderBy('opened_at', 'desc').limit(limit);
    return (await query.execute()).map(toStored);
  }

  async finish(id: string): Promise<void> {
    await this.db.updateTable('evals').set({ finished_at: now() }).where('id', '=', id).execute();
  }
}
