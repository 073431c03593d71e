import { type Kysely, sql } from 'kysely';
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
    .addColumn('title', 'text')
    .addColumn('severity', 'text')
    .addColumn('opened_at', 'text', required)
    .addColumn('finished_at', 'text')
    .addColumn('verdict', 'text')
    .addColumn('root_cause', 'text')
    .addColumn('awaiting', 'text')
    .addColumn('attention', 'text')
    .addColumn('pull_request', 'text')
    .addColumn('shipped_at', 'text')
    .addColumn('body', 'text', required)
    .execute();
  // Each ends in the order of the lists, so that a page of any filter is read without sorting.
  const listed = (name: string, ...filter: string[]) =>
    schema
      .createIndex(`incidents_${name}`)
      .on('incidents')
      .columns([...filter, 'opened_at', 'id']);
  await listed('by_time').execute();
  await listed('by_project', 'project').execute();
  await listed('by_end', 'finished_at').execute();
  await listed('by_verdict', 'verdict').execute();
  await listed('by_attention', 'attention').execute();
  await listed('awaiting').where(sql.ref('attention'), 'is not', null).execute();
  await listed('with_lesson').where(sql.ref('root_cause'), 'is not', null).execute();

  await schema
    .createTable('tallies')
    .addColumn('day', 'text', required)
    .addColumn('name', 'text', required)
    .addColumn('key', 'text', required)
    .addColumn('amount', 'double precision', required)
    .addPrimaryKeyConstraint('tallies_key', ['day', 'name', 'key'])
    .execute();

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
  await schema.createIndex('events_in_order').on('events').columns(['run_id', 'seq']).execute();

  await schema
    .createTable('agents')
    .addColumn('id', 'text', primary)
    .addColumn('run_id', 'text', required)
    .addColumn('name', 'text', required)
    .addColumn('role', 'text', required)
    .addColumn('outcome', 'text')
    .addColumn('started_at', 'text', required)
    .addColumn('ended_at', 'text')
    .addColumn('brief', 'text', required)
    .execute();
  await schema.createIndex('agents_by_run').on('agents').column('run_id').execute();
  await schema.createIndex('agents_by_name').on('agents').columns(['name', 'started_at']).execute();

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
    .addColumn('label', 'text')
    .addColumn('failed', 'integer', required)
    // Last, so that SQLite adds up usage without reading through transcripts.
    .addColumn('body', 'text', required)
    .addPrimaryKeyConstraint('steps_key', ['agent_id', 'turn', 'position'])
    .execute();
  await schema.createIndex('steps_by_run').on('steps').column('run_id').execute();
}
