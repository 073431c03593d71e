import type { Kysely } from 'kysely';
import { primary, required } from './columns.ts';

export async function createReviewTables({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('reviews')
    .addColumn('id', 'text', primary)
    .addColumn('name', 'text', (column) => column.notNull().unique())
    .addColumn('project', 'text', required)
    .addColumn('kind', 'text', required)
    .addColumn('title', 'text', required)
    .addColumn('series', 'text', required)
    .addColumn('head', 'text', required)
    .addColumn('workflow_id', 'text', required)
    .addColumn('state', 'text', required)
    .addColumn('verdict', 'text')
    .addColumn('grade', 'integer')
    .addColumn('opened_at', 'text', required)
    .addColumn('finished_at', 'text')
    .addColumn('body', 'text', required)
    .execute();
  await schema.createIndex('reviews_by_series').on('reviews').columns(['project', 'series', 'opened_at']).execute();
  await schema.createIndex('reviews_by_time').on('reviews').columns(['opened_at', 'id']).execute();
  for (const filter of ['project', 'state', 'verdict']) {
    await schema.createIndex(`reviews_by_${filter}`).on('reviews').columns([filter, 'opened_at', 'id']).execute();
  }

  await schema
    .createTable('review_commits')
    .addColumn('sha', 'text', required)
    .addColumn('review_id', 'text', required)
    .addPrimaryKeyConstraint('review_commits_key', ['sha', 'review_id'])
    .execute();

  await schema
    .createTable('review_cursors')
    .addColumn('series', 'text', primary)
    .addColumn('sha', 'text', required)
    .execute();

  await schema
    .createTable('review_misses')
    .addColumn('project', 'text', required)
    .addColumn('path', 'text', required)
    .addColumn('culprit', 'text', required)
    .addColumn('incident_id', 'text', required)
    .addColumn('root_cause', 'text', required)
    .addColumn('at', 'text', required)
    .addPrimaryKeyConstraint('review_misses_key', ['project', 'path', 'culprit'])
    .execute();
}
