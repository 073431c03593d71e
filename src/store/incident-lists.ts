import type { Attention } from '../domain/attention.ts';
import type { Severity, Verdict } from '../domain/case-file.ts';
import { evalRuns } from './evals.ts';
import { holdsWords, projectsIn } from './list-search.ts';
import type { Database } from './tables.ts';

/** An incident as lists show it. */
export interface IncidentRow {
  id: string;
  name: string;
  title: string;
  project: string;
  ticket: string | null;
  severity: Severity | null;
  openedAt: string;
  finishedAt: string | null;
  /** Null while it runs. */
  verdict: Verdict | null;
  /** Why it awaits a person, and what that person should do. */
  attention: Attention | null;
  awaiting: string | null;
  pullRequest: string | null;
  costUsd: number;
  unpricedTokens: number;
}

export interface IncidentFilter {
  /** Words that it must hold. */
  q?: string;
  project?: string;
  state?: 'running' | 'finished' | 'awaiting';
  verdict?: Verdict;
  attention?: Attention;
  /** The last row of the page before. */
  before?: Pick<IncidentRow, 'id' | 'openedAt'>;
  limit: number;
}

export interface RememberedIncident {
  id: string;
  title: string;
  project: string;
  rootCause: string;
}

/** Bounded reads over all incidents, newest first. */
export class IncidentLists {
  constructor(private readonly db: Database) {}

  async list({ q, state, before, limit, ...equal }: IncidentFilter): Promise<IncidentRow[]> {
    let query = this.newest(limit)
      .select(['id', 'name', 'title', 'project', 'ticket', 'severity', 'verdict', 'attention', 'awaiting'])
      .select(['opened_at as openedAt', 'finished_at as finishedAt', 'pull_request as pullRequest'])
      .select((eb) => {
        const sum = (column: 'cost_usd' | 'unpriced_tokens') =>
          eb
            .selectFrom('steps')
            .select(({ fn }) => fn.sum(column).as('sum'))
            .whereRef('run_id', '=', 'incidents.id');
        return [sum('cost_usd').as('costUsd'), sum('unpriced_tokens').as('unpricedTokens')];
      });
    for (const column of ['project', 'verdict', 'attention'] as const) {
      const value = equal[column];
      if (value !== undefined) query = query.where(column, '=', value);
    }
    if (state === 'awaiting') query = query.where('attention', 'is not', null);
    else if (state) query = query.where('finished_at', state === 'running' ? 'is' : 'is not', null);
    if (q) query = query.where(holdsWords('incident_search', 'incidents.id', q));
    if (before) {
      query = query.where(({ eb, refTuple, tuple }) =>
        eb(refTuple('opened_at', 'id'), '<', tuple(before.openedAt, before.id)),
      );
    }
    return (await query.execute()).map((row) => ({
      ...row,
      costUsd: Number(row.costUsd),
      unpricedTokens: Number(row.unpricedTokens),
    }));
  }

  projects(): Promise<string[]> {
    return projectsIn(this.db, 'incidents');
  }

  async countRunning(): Promise<number> {
    const { count } = await this.db
      .selectFrom('incidents')
      .select(({ fn }) => fn.countAll().as('count'))
      .where('finished_at', 'is', null)
      .where('id', 'not in', evalRuns(this.db))
      .executeTakeFirstOrThrow();
    return Number(count);
  }

  /** Those that left a root cause for later incidents to be told of. */
  remembered(limit: number, projects?: string[]): Promise<RememberedIncident[]> {
    const all = this.newest(limit);
    return (projects ? all.where('project', 'in', projects) : all)
      .select(['id', 'title', 'project', 'root_cause as rootCause'])
      .where('root_cause', 'is not', null)
      .$narrowType<{ rootCause: string }>()
      .execute();
  }

  private newest(limit: number) {
    return this.db
      .selectFrom('incidents')
      .where('id', 'not in', evalRuns(this.db))
      .orderBy('opened_at', 'desc')
      .orderBy('id', 'desc')
      .limit(limit);
  }
}
