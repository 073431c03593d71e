import type { Kysely } from 'kysely';
import { primary, required } from './columns.ts';

export async function createTokenTable({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('named_tokens')
    .addColumn('id', 'text', primary)
    .addColumn('hash', 'text', (column) => required(column).unique())
    .addColumn('name_key', 'text', (column) => required(column).unique())
    .addColumn('name', 'text', required)
    .addColumn('role', 'text', required)
    .addColumn('created_at', 'text', required)
    .execute();
}
