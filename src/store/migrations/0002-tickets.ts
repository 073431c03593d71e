import { type Kysely, sql } from 'kysely';
import type { Engine } from '../tables.ts';
import { primary, required } from './columns.ts';

export async function createTicketTables({ schema }: Kysely<unknown>, engine: Engine): Promise<void> {
  const counter = engine === 'sqlite' ? 'integer' : 'serial';
  await schema
    .createTable('tickets')
    .addColumn('number', counter, primary)
    .addColumn('project', 'text', required)
    .addColumn('key', 'text', required)
    .addColumn('status', 'text', required)
    .addColumn('assigned', 'integer', required)
    .addColumn('created_at', 'text', required)
    .addColumn('body', 'text', required)
    .addUniqueConstraint('tickets_once', ['project', 'key'])
    .execute();
  await schema.createIndex('tickets_by_project').on('tickets').columns(['project', 'number']).execute();
  const isOpen = sql<boolean>`status not in ('done', 'cancelled')`;
  await schema.createIndex('tickets_open').on('tickets').column('number').where(isOpen).execute();
  await schema
    .createIndex('tickets_open_by_project')
    .on('tickets')
    .columns(['project', 'number'])
    .where(isOpen)
    .execute();

  await schema
    .createTable('ticket_labels')
    .addColumn('ticket', 'integer', required)
    .addColumn('label', 'text', required)
    .addPrimaryKeyConstraint('ticket_labels_key', ['ticket', 'label'])
    .execute();
  await schema.createIndex('tickets_by_label').on('ticket_labels').columns(['label', 'ticket']).execute();

  await schema
    .createTable('ticket_notes')
    .addColumn('seq', counter, primary)
    .addColumn('ticket', 'integer', required)
    .addColumn('key', 'text', required)
    .addColumn('text', 'text', required)
    .addColumn('at', 'text', required)
    .addUniqueConstraint('ticket_notes_once', ['ticket', 'key'])
    .execute();
}
