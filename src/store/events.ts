import { randomUUID } from 'node:crypto';
import type { TimelineEvent } from '../domain/case-file.ts';
import { now } from '../domain/time.ts';
import { digest } from '../text/digest.ts';
import { insertNew } from './insert.ts';
import type { Database } from './tables.ts';

export interface NewEvent {
  actor: string;
  text: string;
  /** Milestones go into the document; details are for live progress only. */
  level?: 'milestone' | 'detail';
  /** Tells apart two events that read the same, such as the same step of two passes. */
  occasion?: string | number;
}

export interface StoredEvent extends TimelineEvent {
  seq: number;
  level: string;
}

const STATUS_KEY = 'status:';

export class EventStore {
  /** Hears each event that this process adds. */
  onAdd: (runId: string, event: Required<Omit<NewEvent, 'occasion'>>) => void = () => {};

  constructor(private readonly db: Database) {}

  /** A repeated activity adds its event once. */
  add(runId: string, { actor, text, level = 'milestone', occasion = '' }: NewEvent): Promise<void> {
    return this.insert(runId, digest(JSON.stringify([actor, text, occasion])), { actor, text, level });
  }

  /** Adds a detail that takes the place of the actor's last status, so that a long step leaves one row. */
  async setStatus(runId: string, actor: string, text: string): Promise<void> {
    const key = STATUS_KEY + randomUUID();
    // The new row comes first: SQLite would give it the `seq` of a deleted last row, and followers would pass it over.
    await this.insert(runId, key, { actor, text, level: 'detail' });
    const added = this.db.selectFrom('events').select('seq').where('run_id', '=', runId).where('key', '=', key);
    await this.db
      .deleteFrom('events')
      .where('run_id', '=', runId)
      .where('actor', '=', actor)
      .where('key', 'like', `${STATUS_KEY}%`)
      .where('seq', '<', added)
      .execute();
  }

  /** The last `limit`, oldest first. */
  async latest(runId: string, limit: number): Promise<StoredEvent[]> {
    return (await this.of(runId).orderBy('seq', 'desc').limit(limit).execute()).reverse();
  }

  after(runId: string, seq = 0): Promise<StoredEvent[]> {
    return this.of(runId).where('seq', '>', seq).orderBy('seq').execute();
  }

  private async insert(
    runId: string,
    key: string,
    { actor, text, level }: Required<Omit<NewEvent, 'occasion'>>,
  ): Promise<void> {
    const row = { run_id: runId, key, level, actor, text: text.replaceAll('\0', ''), at: now() };
    if ((await insertNew(this.db, 'events', row)) === 1) this.onAdd(runId, { actor, text, level });
  }

  private of(runId: string) {
    return this.db.selectFrom('events').select(['seq', 'level', 'actor', 'text', 'at']).where('run_id', '=', runId);
  }
}
