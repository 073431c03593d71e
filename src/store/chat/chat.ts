import { CamelCasePlugin, type Kysely } from 'kysely';
import type { Account, Chat, Connection, Credential, Mailbox, Subscription } from '../../domain/chat/resources.ts';
import type { Database } from '../tables.ts';
import { HistoryStore } from './history.ts';
import { LedgerStore } from './ledger.ts';
import { MessageQueueStore } from './message-queue.ts';
import { ResourceTable } from './resources.ts';
import type { ChatDatabase } from './tables.ts';

export class ChatStore {
  readonly accounts: ResourceTable<Account>;
  readonly credentials: ResourceTable<Credential>;
  readonly mailboxes: ResourceTable<Mailbox>;
  readonly connections: ResourceTable<Connection>;
  readonly chats: ResourceTable<Chat>;
  readonly subscriptions: ResourceTable<Subscription>;
  readonly history: HistoryStore;
  readonly outbox: MessageQueueStore;
  readonly ledger: LedgerStore;

  constructor(database: Database) {
    // The chat store sees only its own tables, and those under other names.
    const camelCased: unknown = database.withPlugin(new CamelCasePlugin());
    const db = camelCased as ChatDatabase;
    const untyped = camelCased as Kysely<Record<string, Record<string, unknown>>>;
    this.accounts = new ResourceTable(untyped, 'chatAccounts');
    this.credentials = new ResourceTable<Credential>(untyped, 'chatCredentials', ['fields']);
    this.mailboxes = new ResourceTable<Mailbox>(untyped, 'chatMailboxes', ['templates']);
    this.connections = new ResourceTable<Connection>(untyped, 'chatConnections', ['settings', 'health']);
    this.chats = new ResourceTable(untyped, 'chatChats');
    this.subscriptions = new ResourceTable<Subscription>(untyped, 'chatSubscriptions', ['events']);
    this.history = new HistoryStore(db);
    this.outbox = new MessageQueueStore(db);
    this.ledger = new LedgerStore(db);
  }
}
