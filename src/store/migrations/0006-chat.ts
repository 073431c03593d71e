import { type CreateTableBuilder, type Kysely, sql } from 'kysely';
import type { Engine } from '../tables.ts';
import { primary, required } from './columns.ts';

type Table = CreateTableBuilder<string, string>;

/** Adds text columns. A name that ends in `?` may be null. */
function withText(table: Table, names: string): Table {
  const add = (built: Table, name: string): Table =>
    name.endsWith('?') ? built.addColumn(name.slice(0, -1), 'text') : built.addColumn(name, 'text', required);
  return names.split(' ').reduce(add, table);
}

const RESOURCES = {
  chat_accounts: 'name role token_hash?',
  chat_credentials: 'name fields sealed',
  chat_mailboxes: 'name webhook_url sealed_secret templates token_hash? focus? paused_at? pause_reason?',
  chat_connections: 'mailbox_id platform connector settings credential_id? mcp_url? token_hash? cursor? health?',
  chat_chats: 'mailbox_id name title? muted_at?',
  chat_subscriptions: 'webhook_url sealed_secret events',
};

async function createResources({ schema }: Kysely<unknown>): Promise<void> {
  for (const [name, columns] of Object.entries(RESOURCES)) {
    const table = schema.createTable(name).addColumn('id', 'text', primary);
    await withText(table, `account_id created_at updated_at archived_at? ${columns}`).execute();
    await schema.createIndex(`${name}_by_account`).on(name).column('account_id').execute();
    if (columns.includes('token_hash')) {
      await schema.createIndex(`${name}_by_token`).on(name).column('token_hash').execute();
    }
  }
  await schema.createIndex('chat_chats_by_name').on('chat_chats').columns(['mailbox_id', 'name']).unique().execute();
  await schema
    .createIndex('chat_connections_by_platform')
    .on('chat_connections')
    .columns(['mailbox_id', 'platform'])
    .unique()
    .where(sql.ref('archived_at'), 'is', null)
    .execute();
}

export async function createChatTables(db: Kysely<unknown>, engine: Engine): Promise<void> {
  const { schema } = db;
  const ordered = (name: string): Table =>
    schema
      .createTable(name)
      .addColumn('seq', engine === 'sqlite' ? 'integer' : 'serial', (column) =>
        // Without this SQLite uses a number again once its row is pruned.
        engine === 'sqlite' ? primary(column).autoIncrement() : primary(column),
      )
      .addColumn('id', 'text', (column) => column.notNull().unique());

  await createResources(db);
  await withText(ordered('chat_entries'), 'chat_id direction message read_at? created_at').execute();
  await schema.createIndex('chat_entries_by_chat').on('chat_entries').columns(['chat_id', 'seq']).execute();
  await schema.createIndex('chat_entries_unread').on('chat_entries').columns(['chat_id', 'read_at', 'seq']).execute();

  await withText(ordered('chat_parcels'), 'queue_id state payload? last_error? retry_at? created_at updated_at')
    .addColumn('failures', 'integer', required)
    .execute();
  await schema.createIndex('chat_parcels_by_state').on('chat_parcels').columns(['state', 'queue_id', 'seq']).execute();
  await schema.createIndex('chat_parcels_by_change').on('chat_parcels').column('updated_at').execute();

  await withText(schema.createTable('chat_ledger').addColumn('key', 'text', primary), 'body').execute();
}
