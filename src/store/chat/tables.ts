import type { Generated, Kysely } from 'kysely';
import type { Chat, ChatEntry, QueuedMessage } from '../../domain/chat/resources.ts';

/** In camel case: the chat store's queries are translated to the tables' snake case. */
export type ChatTables = {
  chatChats: Chat;
  chatEntries: Omit<ChatEntry, 'seq' | 'message'> & { seq: Generated<number>; message: string };
  chatParcels: Omit<QueuedMessage, 'seq'> & { seq: Generated<number> };
  chatLedger: { key: string; body: string };
};

export type ChatDatabase = Kysely<ChatTables>;
