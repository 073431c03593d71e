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

export class EventStore {
  /** Hears each event that this process adds. */
  onAdd: (runId: string, event: Required<Omit<NewEvent, 'occasion'>>) => void = () => {};

  constructor(private readonly db: Database) {}

  /** A repeated activity adds its event once. */
  async add(runId: string, { actor, text, level = 'milestone', occasion = '' }: NewEvent): Promise<void> {
    const key = digest(JSON.stringify([actor, text, occasion]));
    const row = { run_id: runId, key, level, actor, text: text.replaceAll('\0', ''), at: now() };
    if ((await insertNew(this.db, 'events', row)) === 1) this.onAdd(runId, { actor, text, level });
  }

  /** The last `limit`, oldest first. */
  async latest(runId: string, limit: number): Promise<StoredEvent[]> {
    return (await this.of(runId).orderBy('seq', 'desc').limit(limit).execute()).reverse();
  }

  after(runId: string, seq = 0): Promise<StoredEvent[]> {
    return this.of(runId).where('seq', '>', seq).orderBy('seq').execute();
  }

  private of(runId: string) {
    return this.db.selectFrom('events').select(['seq', 'level', 'actor', 'text', 'at']).where('run_id', '=', runId);
  }
}
