import type { Selectable } from 'kysely';
import type { ChatEntry, ChatSummary, Mailbox } from '../../domain/chat/resources.ts';
import { now } from '../../domain/time.ts';
import { insertNew } from '../insert.ts';
import { MessageQueueStore } from './message-queue.ts';
import type { ChatDatabase, ChatTables } from './tables.ts';

type NewEntry = Pick<ChatEntry, 'id' | 'chatId' | 'message'>;

function toEntry(row: Selectable<ChatTables['chatEntries']>): ChatEntry {
  return { ...row, message: JSON.parse(row.message) };
}

async function insert(db: ChatDatabase, entry: NewEntry, direction: ChatEntry['direction']): Promise<boolean> {
  const createdAt = now();
  const readAt = direction === 'out' ? createdAt : null;
  const row = { ...entry, message: JSON.stringify(entry.message), direction, readAt, createdAt };
  return (await insertNew(db, 'chatEntries', row)) === 1;
}

/** What was said in each chat, and what of it the mailbox's agent has seen. */
export class HistoryStore {
  constructor(private readonly db: ChatDatabase) {}

  /** Stores a message and queues it for its mailbox, both or neither. False for a repeat. */
  receive(mailboxId: string, entry: NewEntry): Promise<boolean> {
    return this.db.transaction().execute(async (transaction) => {
      const isNew = await insert(transaction, entry, 'in');
      if (isNew) await new MessageQueueStore(transaction).add(mailboxId, entry.id);
      return isNew;
    });
  }

  async recordSent(entry: NewEntry): Promise<void> {
    await insert(this.db, entry, 'out');
  }

  async get(id: string): Promise<ChatEntry> {
    return toEntry(await this.db.selectFrom('chatEntries').selectAll().where('id', '=', id).executeTakeFirstOrThrow());
  }

  /** The last `limit` entries, or the last before the entry numbered `before`. Oldest first. */
  async latest(chatId: string, limit: number, before?: number): Promise<ChatEntry[]> {
    let query = this.db.selectFrom('chatEntries').selectAll().where('chatId', '=', chatId);
    if (before !== undefined) query = query.where('seq', '<', before);
    return (await query.orderBy('seq', 'desc').limit(limit).execute()).reverse().map(toEntry);
  }

  /** Marks the chat's entries as read up to the one numbered `seq`, and says how many were not. */
  async markRead(chatId: string, seq: number): Promise<number> {
    const { numUpdatedRows } = await this.db
      .updateTable('chatEntries')
      .set({ readAt: now() })
      .where('chatId', '=', chatId)
      .where('readAt', 'is', null)
      .where('seq', '<=', seq)
      .executeTakeFirst();
    return Number(numUpdatedRows);
  }

  /** The mailbox's chats, those with most unread first. With `upTo`, later entries are not counted. */
  async summaries({ id, focus }: Mailbox, upTo?: number): Promise<ChatSummary[]> {
    const rows = await this.db
      .selectFrom('chatChats')
      .select(({ selectFrom }) => [
        'name',
        'title',
        'mutedAt',
        selectFrom('chatEntries')
          .select(({ fn }) => fn.countAll().as('count'))
          .whereRef('chatId', '=', 'chatChats.id')
          .where('readAt', 'is', null)
          .$if(upTo !== undefined, (query) => query.where('seq', '<=', upTo ?? 0))
          .as('unread'),
      ])
      .where('mailboxId', '=', id)
      .where('archivedAt', 'is', null)
      .orderBy('unread', 'desc')
      .orderBy('name')
      .execute();
    return rows.map(({ name, title, mutedAt, unread }) => ({
      name,
      title,
      unread: Number(unread),
      focal: name === focus,
      muted: mutedAt !== null,
    }));
  }
}
