import type { QueuedMessage } from '../../domain/chat/resources.ts';
import { now } from '../../domain/time.ts';
import { insertNew } from '../insert.ts';
import type { ChatDatabase } from './tables.ts';

export interface Backlog {
  queueId: string;
  pending: number;
  lastSeq: number;
}

type Progress = Partial<Pick<QueuedMessage, 'state' | 'failures' | 'lastError' | 'retryAt'>>;

/** The queues of what is to be delivered. All progress is here, so a workflow holds none. */
export class MessageQueueStore {
  constructor(private readonly db: ChatDatabase) {}

  /** A second queued message with the same id is dropped. */
  async add(queueId: string, id: string, payload: string | null = null): Promise<void> {
    const at = now();
    const row = { id, queueId, payload, failures: 0, createdAt: at, updatedAt: at };
    await insertNew(this.db, 'chatParcels', { ...row, state: 'pending' });
  }

  /** Oldest first. */
  pending(queueId: string, limit: number): Promise<QueuedMessage[]> {
    return this.db
      .selectFrom('chatParcels')
      .selectAll()
      .where('state', '=', 'pending')
      .where('queueId', '=', queueId)
      .orderBy('seq')
      .limit(limit)
      .execute();
  }

  /** Fixes the body unless it has one, and returns the one that stands. */
  async seal(id: string, payload: string): Promise<string> {
    const row = await this.db
      .updateTable('chatParcels')
      .set(({ fn, val }) => ({ payload: fn.coalesce('payload', val(payload)) }))
      .where('id', '=', id)
      .returning('payload')
      .executeTakeFirst();
    return row?.payload ?? payload;
  }

  /** A settled queued message stays as it is. Its body is let go: the message itself is in the chat's history. */
  async advance(id: string, progress: Progress): Promise<void> {
    const settled = progress.state ? { payload: null, retryAt: null } : {};
    await this.db
      .updateTable('chatParcels')
      .set({ ...progress, ...settled, updatedAt: now() })
      .where('id', '=', id)
      .where('state', '=', 'pending')
      .execute();
  }

  async dropAll(queueId: string): Promise<void> {
    await this.db
      .updateTable('chatParcels')
      .set({ state: 'dropped', payload: null, updatedAt: now() })
      .where('state', '=', 'pending')
      .where('queueId', '=', queueId)
      .execute();
  }

  async backlogs(): Promise<Backlog[]> {
    const rows = await this.db
      .selectFrom('chatParcels')
      .select(({ fn }) => ['queueId', fn.countAll().as('pending'), fn.max('seq').as('lastSeq')])
      .where('state', '=', 'pending')
      .groupBy('queueId')
      .execute();
    return rows.map((row) => ({ ...row, pending: Number(row.pending) }));
  }

  /** The last `limit` to have changed, oldest change first. */
  async recent(filter: { queueId?: string; since?: string; limit: number }): Promise<QueuedMessage[]> {
    let query = this.db.selectFrom('chatParcels').selectAll().orderBy('updatedAt', 'desc').orderBy('seq', 'desc');
    if (filter.queueId) query = query.where('queueId', '=', filter.queueId);
    if (filter.since) query = query.where('updatedAt', '>=', filter.since);
    return (await query.limit(filter.limit).execute()).reverse();
  }

  /** Forgets what was settled before `time`, and the history that no queued message still needs. */
  async prune(time: string): Promise<void> {
    await this.db.deleteFrom('chatParcels').where('state', '!=', 'pending').where('updatedAt', '<', time).execute();
    await this.db
      .deleteFrom('chatEntries')
      .where('createdAt', '<', time)
      .where(({ not, exists, selectFrom }) =>
        not(exists(selectFrom('chatParcels').select('seq').whereRef('chatParcels.id', '=', 'chatEntries.id'))),
      )
      .execute();
  }
}
