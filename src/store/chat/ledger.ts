import { upsert } from '../insert.ts';
import type { ChatDatabase } from './tables.ts';

/** Where a post goes. */
export interface Place {
  chat: string;
  title?: string | undefined;
  thread?: string | undefined;
}

interface Entries {
  /** By the kind of work and its run's id: where, when and by which message it was asked for. */
  origin: Place & { since: string; orderId: string };
  /** By chat and message: the incident that a reply to that message is about. */
  subject: string;
  /** By chat and the post's key. Null from the moment that a try begins until it is known to have ended. */
  post: { handle: string; ids: string[] } | null;
}

/** What warroom's own bot remembers of its conversations. */
export class LedgerStore {
  constructor(private readonly db: ChatDatabase) {}

  async get<K extends keyof Entries>(kind: K, key: string[]): Promise<Entries[K] | undefined> {
    const query = this.db.selectFrom('chatLedger').select('body').where('key', '=', keyOf(kind, key));
    const row = await query.executeTakeFirst();
    return row && JSON.parse(row.body);
  }

  async put<K extends keyof Entries>(kind: K, key: string[], value: Entries[K]): Promise<void> {
    const body = JSON.stringify(value);
    await upsert(this.db, 'chatLedger', ['key'], { key: keyOf(kind, key), body }, { body });
  }

  async remove(kind: keyof Entries, key: string[]): Promise<void> {
    await this.db.deleteFrom('chatLedger').where('key', '=', keyOf(kind, key)).execute();
  }
}

function keyOf(kind: keyof Entries, key: string[]): string {
  return JSON.stringify([kind, ...key]);
}
