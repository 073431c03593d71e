import type { Kysely } from 'kysely';
import { required } from './columns.ts';

/** A note with an author is a person's comment. */
export async function addTicketComments({ schema }: Kysely<unknown>): Promise<void> {
  await schema.alterTable('ticket_notes').addColumn('author', 'text').execute();
  await schema
    .createTable('ticket_files')
    .addColumn('note', 'integer', required)
    .addColumn('position', 'integer', required)
    .addColumn('name', 'text', required)
    .addColumn('base64', 'text', required)
    .addPrimaryKeyConstraint('ticket_files_key', ['note', 'position'])
    .execute();
}
