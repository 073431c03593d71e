import type { Kysely } from 'kysely';
import type { Engine } from '../tables.ts';
import { primary, required } from './columns.ts';

export async function createDeliveryTables({ schema }: Kysely<unknown>, engine: Engine): Promise<void> {
  await schema
    .createTable('deliveries')
    .addColumn('seq', engine === 'sqlite' ? 'integer' : 'serial', primary)
    .addColumn('key', 'text', (column) => column.notNull().unique())
    .addColumn('source', 'text', required)
    .addColumn('receipt', 'text')
    .addColumn('lane', 'text', required)
    .addColumn('state', 'text', required)
    .addColumn('attempts', 'integer', required)
    .addColumn('received_at', 'text', required)
    .addColumn('due_at', 'text', required)
    .addColumn('result', 'text')
    .addColumn('action', 'text', required)
    .execute();
  await schema.createIndex('deliveries_by_state').on('deliveries').columns(['state', 'lane', 'seq']).execute();
  await schema.createIndex('deliveries_by_receipt').on('deliveries').column('receipt').execute();

  await schema
    .createTable('alert_tickets')
    .addColumn('lane', 'text', primary)
    .addColumn('body', 'text', required)
    .execute();
}
