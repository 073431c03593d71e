import type { Kysely } from 'kysely';
import { primary, required } from './columns.ts';

export async function createEvalTables({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('evals')
    .addColumn('id', 'text', primary)
    .addColumn('opened_at', 'text', required)
    .addColumn('finished_at', 'text')
    .addColumn('body', 'text', required)
    .execute();
  await schema
    .createTable('eval_runs')
    .addColumn('run_id', 'text', primary)
    .addColumn('eval_id', 'text', required)
    .execute();
}
