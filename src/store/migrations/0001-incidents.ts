import type { Kysely } from 'kysely';
import type { Engine } from '../tables.ts';
import { primary, required } from './columns.ts';

export async function createIncidentTables({ schema }: Kysely<unknown>, engine: Engine): Promise<void> {
  await schema.createTable('meta').addColumn('key', 'text', primary).addColumn('value', 'text', required).execute();

  await schema
    .createTable('incidents')
    .addColumn('id', 'text', primary)
    .addColumn('name', 'text', (column) => column.notNull().unique())
    .addColumn('project', 'text', required)
    .addColumn('ticket', 'text')
    .addColumn('workflow_id', 'text', required)
    .addColumn('request_hash', 'text', required)
    .addColumn('signature', 'text', required)
    .addColumn('body', 'text', required)
    .addColumn('opened_at', 'text', required)
    .addColumn('finished_at', 'text')
    .addColumn('verdict', 'text')
    .addColumn('root_cause', 'text')
    .addColumn('awaiting', 'text')
    .execute();
  await schema.createIndex('incidents_by_project').on('incidents').columns(['project', 'opened_at']).execute();
  await schema.createIndex('incidents_by_end').on('incidents').column('finished_at').execute();

  await schema
    .createTable('records')
    .addColumn('run_id', 'text', required)
    .addColumn('kind', 'text', required)
    .addColumn('key', 'text', required)
    .addColumn('body', 'text', required)
    .addColumn('at', 'text', required)
    .addPrimaryKeyConstraint('records_key', ['run_id', 'kind', 'key'])
    .execute();

  await schema
    .createTable('events')
    .addColumn('seq', engine === 'sqlite' ? 'integer' : 'serial', primary)
    .addColumn('run_id', 'text', required)
    .addColumn('key', 'text', required)
    .addColumn('level', 'text', required)
    .addColumn('actor', 'text', required)
    .addColumn('text', 'text', required)
    .addColumn('at', 'text', required)
    .addUniqueConstraint('events_once', ['run_id', 'key'])
    .execute();

  await schema
    .createTable('agents')
    .addColumn('id', 'text', primary)
    .addColumn('run_id', 'text', required)
    .addColumn('name', 'text', required)
    .addColumn('role', 'text', required)
    .addColumn('brief', 'text', required)
    .addColumn('outcome', 'text')
    .addColumn('started_at', 'text', required)
    .addColumn('ended_at', 'text')
    .execute();
  await schema.createIndex('agents_by_run').on('agents').column('run_id').execute();

  await schema
    .createTable('steps')
    .addColumn('agent_id', 'text', required)
    .addColumn('turn', 'integer', required)
    .addColumn('position', 'integer', required)
    .addColumn('run_id', 'text', required)
    .addColumn('input_tokens', 'integer', required)
    .addColumn('output_tokens', 'integer', required)
    .addColumn('cost_usd', 'double precision', required)
    .addColumn('started_at', 'text', required)
    .addColumn('ended_at', 'text', required)
    // Last, so that SQLite adds up usage without reading through transcripts.
    .addColumn('body', 'text', required)
    .addPrimaryKeyConstraint('steps_key', ['agent_id', 'turn', 'position'])
    .execute();
  await schema.createIndex('steps_by_run').on('steps').column('run_id').execute();
}
