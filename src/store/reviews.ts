import type { Miss, Outcome, Posting, Review, ReviewState } from '../domain/review/review.ts';
import { now } from '../domain/time.ts';
import { evalRuns } from './evals.ts';
import { insertNew, upsert } from './insert.ts';
import type { Database, Tables } from './tables.ts';

/** A review as lists show it. */
export interface ReviewRow extends Pick<Tables['reviews'], (typeof LISTED)[number]> {
  workflowId: string;
  openedAt: string;
  finishedAt: string | null;
}

/** A review whose post the host refused, and why. */
export interface UnpostedReview extends ReviewRow {
  reason: string;
}

export interface ReviewFilter extends Partial<Pick<Tables['reviews'], (typeof FILTERED)[number]>> {
  /** A commit that reviewers read. */
  commit?: string;
  limit?: number;
  /** The id of the last row of the page before. */
  after?: string;
}

export interface StoredOutcome extends Pick<Tables['reviews'], 'id' | 'project' | 'series' | 'kind' | 'head'> {
  outcome: Outcome;
}

export interface OutcomeFilter extends Pick<ReviewFilter, 'project' | 'series' | 'limit'> {
  /** A hexadecimal id that the outcome holds, such as a finding's identity. */
  mentioning?: string;
}

const PAGE = 50;
const REMEMBERED_MISSES = 2000;
const LISTED = ['id', 'name', 'project', 'kind', 'title', 'head', 'state', 'verdict', 'grade'] as const;
const FILTERED = ['project', 'series', 'state', 'verdict', 'head'] as const;
const COLUMNS = [...LISTED, 'workflow_id as workflowId', 'opened_at as openedAt', 'finished_at as finishedAt'] as const;

export class ReviewStore {
  constructor(private readonly db: Database) {}

  /** Does nothing if the id or the name is taken. */
  async add(review: Review, workflowId: string): Promise<void> {
    const { id, name, project, scope, openedAt } = review;
    const { kind, title, series, head } = scope;
    const row = { id, name, project: project.name, kind, title: title.replaceAll('\0', ''), series, head };
    const run = { workflow_id: workflowId, state: 'running', opened_at: openedAt } as const;
    await insertNew(this.db, 'reviews', { ...row, ...run, body: JSON.stringify(review) });
  }

  /** By id or by name. */
  async find(reference: string): Promise<ReviewRow | null> {
    const row = await this.db
      .selectFrom('reviews')
      .select(COLUMNS)
      .where((where) => where.or([where('id', '=', reference), where('name', '=', reference)]))
      .executeTakeFirst();
    return row ?? null;
  }

  async get(id: string): Promise<Review> {
    const { body } = await this.db.selectFrom('reviews').select('body').where('id', '=', id).executeTakeFirstOrThrow();
    return JSON.parse(body);
  }

  /** One page, newest first. */
  async list({ limit = PAGE, after, commit, ...equal }: ReviewFilter = {}): Promise<ReviewRow[]> {
    let query = this.newest();
    for (const column of FILTERED) {
      const value = equal[column];
      if (value !== undefined) query = query.where(column, '=', value);
    }
    if (commit) {
      const readers = this.db.selectFrom('review_commits').select('review_id').where('sha', '=', commit);
      query = query.where('id', 'in', readers);
    }
    const last = after && (await this.find(after));
    if (last)
      query = query.where(({ eb, refTuple, tuple }) =>
        eb(refTuple('opened_at', 'id'), '<', tuple(last.openedAt, last.id)),
      );
    return query.limit(limit).execute();
  }

  /** Those of the latest page, opened after `since`, whose post failed and whose pull request has had none since. */
  async unposted(since: string): Promise<UnpostedReview[]> {
    const latest = await this.newest()
      .select('series')
      .select(({ selectFrom }) =>
        selectFrom('records')
          .select('records.body')
          .whereRef('run_id', '=', 'reviews.id')
          .where('records.kind', '=', 'review-posting')
          .as('posting'),
      )
      .where('opened_at', '>', since)
      .limit(PAGE)
      .execute();
    const settled = new Set<string>();
    return latest.flatMap(({ series, posting: json, ...row }) => {
      const posting: Posting | null = json === null ? null : JSON.parse(json);
      if (!posting || settled.has(series)) return [];
      settled.add(series);
      return posting.outcome === 'undelivered' ? [{ ...row, reason: posting.reason }] : [];
    });
  }

  /** Of the reviews that have one, newest first. */
  async outcomes({ project, series, mentioning, limit }: OutcomeFilter): Promise<StoredOutcome[]> {
    let query = this.db
      .selectFrom('reviews')
      .innerJoin('records', 'records.run_id', 'reviews.id')
      .select(['reviews.id', 'project', 'series', 'reviews.kind', 'head', 'records.body'])
      .where('records.kind', '=', 'review-outcome')
      .where('reviews.id', 'not in', evalRuns(this.db))
      .orderBy('opened_at', 'desc')
      .orderBy('reviews.id', 'desc');
    if (project !== undefined) query = query.where('project', '=', project);
    if (series !== undefined) query = query.where('series', '=', series);
    if (mentioning !== undefined) query = query.where('records.body', 'like', `%"${mentioning}"%`);
    if (limit !== undefined) query = query.limit(limit);
    return (await query.execute()).map(({ body, ...row }) => ({ ...row, outcome: JSON.parse(body) }));
  }

  /** Changes a review's outcome, and the verdict that lists show. Of two changes at once, neither is lost. */
  reviseOutcome(id: string, revise: (outcome: Outcome) => Outcome): Promise<void> {
    return this.db.transaction().execute(async (db) => {
      const record = db.updateTable('records').where('run_id', '=', id).where('kind', '=', 'review-outcome');
      // A write that changes nothing takes the lock, on both engines.
      const { body } = await record.set({ kind: 'review-outcome' }).returning('body').executeTakeFirstOrThrow();
      const revised = revise(JSON.parse(body));
      await record.set({ body: JSON.stringify(revised) }).execute();
      const { verdict, grade } = revised;
      await db
        .updateTable('reviews')
        .set({ verdict, grade })
        .where('id', '=', id)
        .where('verdict', 'is not', null)
        .execute();
    });
  }

  /** How many reviews have each state and verdict. */
  async counts(): Promise<(Pick<ReviewRow, 'state' | 'verdict'> & { count: number })[]> {
    const rows = await this.db
      .selectFrom('reviews')
      .select(({ fn }) => ['state', 'verdict', fn.countAll().as('count')])
      .where('id', 'not in', evalRuns(this.db))
      .groupBy(['state', 'verdict'])
      .execute();
    return rows.map((row) => ({ ...row, count: Number(row.count) }));
  }

  async supersede(id: string): Promise<void> {
    await this.leaveRunning(id, 'superseded');
  }

  async finish(
    id: string,
    state: 'finished' | 'failed',
    { verdict, grade }: Pick<Outcome, 'verdict' | 'grade'>,
  ): Promise<void> {
    await this.db.updateTable('reviews').set({ verdict, grade, finished_at: now() }).where('id', '=', id).execute();
    await this.leaveRunning(id, state);
  }

  async addCommits(id: string, shas: string[]): Promise<void> {
    if (shas.length === 0) return;
    const rows = shas.map((sha) => ({ sha, review_id: id }));
    await insertNew(this.db, 'review_commits', rows);
  }

  /** The last commit that the daily review has read. */
  async cursor(series: string): Promise<string | null> {
    const query = this.db.selectFrom('review_cursors').select('sha').where('series', '=', series);
    return (await query.executeTakeFirst())?.sha ?? null;
  }

  async moveCursor(series: string, sha: string): Promise<void> {
    await upsert(this.db, 'review_cursors', ['series'], { series, sha }, { sha });
  }

  async addMiss(project: string, { path, culprit, incidentId, rootCause }: Miss): Promise<void> {
    const lesson = { incident_id: incidentId, root_cause: rootCause.replaceAll('\0', '') };
    const row = { project, path, culprit, ...lesson, at: now() };
    await upsert(this.db, 'review_misses', ['project', 'path', 'culprit'], row, lesson);
  }

  /** Newest first. */
  misses(project: string, limit = REMEMBERED_MISSES): Promise<Miss[]> {
    return this.db
      .selectFrom('review_misses')
      .select(['path', 'culprit', 'incident_id as incidentId', 'root_cause as rootCause'])
      .where('project', '=', project)
      .orderBy('at', 'desc')
      .limit(limit)
      .execute();
  }

  private newest() {
    return this.db
      .selectFrom('reviews')
      .select(COLUMNS)
      .where('id', 'not in', evalRuns(this.db))
      .orderBy('opened_at', 'desc')
      .orderBy('id', 'desc');
  }

  private async leaveRunning(id: string, state: ReviewState): Promise<void> {
    await this.db.updateTable('reviews').set({ state }).where('id', '=', id).where('state', '=', 'running').execute();
  }
}
