import type { ProjectDismissal } from '../domain/review/dismissal.ts';
import { now } from '../domain/time.ts';
import { insertNew } from './insert.ts';
import type { Database } from './tables.ts';

export interface DismissalFilter {
  project?: string;
  limit?: number;
  /** The id of the last row of the page before. */
  after?: string;
}

const REMEMBERED = 2000;

/** A removed dismissal keeps its row, so that the reply which made it cannot make it again. */
export class DismissalStore {
  constructor(private readonly db: Database) {}

  /** Does nothing if the id is taken. */
  async add(dismissal: ProjectDismissal): Promise<void> {
    const { id, project, at } = dismissal;
    await insertNew(this.db, 'review_dismissals', { id, project, at, body: JSON.stringify(dismissal) });
  }

  async find(id: string): Promise<{ dismissal: ProjectDismissal; removed: boolean } | null> {
    const row = await this.db.selectFrom('review_dismissals').selectAll().where('id', '=', id).executeTakeFirst();
    return row ? { dismissal: JSON.parse(row.body), removed: row.removed_at !== null } : null;
  }

  /** Those in force, newest first. */
  async list({ project, limit = REMEMBERED, after }: DismissalFilter = {}): Promise<ProjectDismissal[]> {
    let query = this.db.selectFrom('review_dismissals').select('body').where('removed_at', 'is', null);
    if (project !== undefined) query = query.where('project', '=', project);
    const last = after && (await this.find(after))?.dismissal;
    if (last) query = query.where(({ eb, refTuple, tuple }) => eb(refTuple('at', 'id'), '<', tuple(last.at, last.id)));
    const rows = await query.orderBy('at', 'desc').orderBy('id', 'desc').limit(limit).execute();
    return rows.map(({ body }) => JSON.parse(body));
  }

  async remove(id: string): Promise<void> {
    await this.db.updateTable('review_dismissals').set({ removed_at: now() }).where('id', '=', id).execute();
  }
}
