import { type Kysely, sql } from 'kysely';
import { primary, required } from './columns.ts';

export async function createTicketRunTables({ schema }: Kysely<unknown>): Promise<void> {
  // The claim on a ticket: of any number of ways in, the database lets one open an incident.
  await schema
    .createIndex('one_run_a_ticket')
    .unique()
    .on('incidents')
    .columns(['project', 'ticket'])
    .where(sql.ref('finished_at'), 'is', null)
    .execute();
  await schema.createIndex('incidents_by_ticket').on('incidents').columns(['project', 'ticket', 'opened_at']).execute();
  await schema.createIndex('steps_by_end').on('steps').column('ended_at').execute();

  await schema
    .createTable('attempts')
    .addColumn('run', 'text', primary)
    .addColumn('incident_id', 'text', required)
    .addColumn('project', 'text', required)
    .addColumn('ticket', 'text', required)
    .addColumn('outcome', 'text', required)
    .addColumn('note', 'text', required)
    .addColumn('at', 'text', required)
    .execute();
  await schema.createIndex('attempts_by_ticket').on('attempts').columns(['project', 'ticket']).execute();

  await schema
    .createTable('queue')
    .addColumn('incident_id', 'text', primary)
    .addColumn('workflow_id', 'text', required)
    .addColumn('rank', 'text', required)
    .addColumn('running', 'integer', required)
    .execute();
}
