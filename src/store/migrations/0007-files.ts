import { type Kysely, sql } from 'kysely';
import { primary, required } from './columns.ts';

export async function createFileTables({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('files')
    .addColumn('key', 'text', primary)
    .addColumn('version', 'integer', required)
    .addColumn('hash', 'text')
    .addColumn('modified_at', 'text', required)
    .addColumn('content', 'text')
    .execute();

  await schema.alterTable('agents').addColumn('pruned_at', 'text').execute();
  await schema
    .createIndex('agents_unpruned')
    .on('agents')
    .column('ended_at')
    .where(sql.ref('pruned_at'), 'is', null)
    .execute();
}
