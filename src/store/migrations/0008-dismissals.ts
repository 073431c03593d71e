import type { Kysely } from 'kysely';
import { primary, required } from './columns.ts';

export async function createDismissalTables({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('review_dismissals')
    .addColumn('id', 'text', primary)
    .addColumn('project', 'text', required)
    .addColumn('at', 'text', required)
    .addColumn('removed_at', 'text')
    .addColumn('body', 'text', required)
    .execute();
  await schema.createIndex('review_dismissals_by_project').on('review_dismissals').columns(['project', 'at']).execute();
}
