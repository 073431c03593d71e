import { randomBytes } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Kysely } from 'kysely';
import { messageOf, UnavailableError, WarroomError } from '../domain/errors.ts';
import { AgentHistoryStore } from './agent-history.ts';
import { AgentStore } from './agents.ts';
import { ChatStore } from './chat/chat.ts';
import { DeliveryStore } from './deliveries.ts';
import { postgresDialect, sqliteDialect } from './dialects.ts';
import { DismissalStore } from './dismissals.ts';
import { EvalStore } from './evals.ts';
import { EventStore } from './events.ts';
import { FileStore } from './files.ts';
import { IncidentLists } from './incident-lists.ts';
import { IncidentStore } from './incidents.ts';
import { insertNew } from './insert.ts';
import { migrate } from './migrate.ts';
import { QueueStore } from './queue.ts';
import { RecordStore } from './records.ts';
import { RetentionStore } from './retention.ts';
import { ReviewStore } from './reviews.ts';
import type { Database, Tables } from './tables.ts';
import { TallyStore } from './tallies.ts';
import { TicketRunStore } from './ticket-runs.ts';
import { TicketStore } from './tickets.ts';
import { TokenStore } from './tokens.ts';

export interface Store {
  /** Random and fixed at creation: tells this database from any other. */
  id: string;
  incidents: IncidentStore;
  incidentLists: IncidentLists;
  agentHistory: AgentHistoryStore;
  tallies: TallyStore;
  records: RecordStore;
  events: EventStore;
  agents: AgentStore;
  queue: QueueStore;
  tickets: TicketStore;
  ticketRuns: TicketRunStore;
  deliveries: DeliveryStore;
  reviews: ReviewStore;
  dismissals: DismissalStore;
  evals: EvalStore;
  tokens: TokenStore;
  chat: ChatStore;
  files: FileStore;
  retention: RetentionStore;
  /** Throws unless the database answers. */
  ping(): Promise<void>;
  close(): Promise<void>;
}

export type StoreLocation = { file: string } | { url: string };

async function identify(db: Database): Promise<string> {
  await insertNew(db, 'meta', { key: 'id', value: randomBytes(4).toString('hex') });
  return (await db.selectFrom('meta').select('value').where('key', '=', 'id').executeTakeFirstOrThrow()).value;
}

async function connect(location: StoreLocation): Promise<Database> {
  if ('file' in location) await mkdir(dirname(location.file), { recursive: true, mode: 0o700 });
  const dialect = 'file' in location ? await sqliteDialect(location.file) : await postgresDialect(location.url);
  const db = new Kysely<Tables>({ dialect });
  try {
    await migrate(db, 'file' in location ? 'sqlite' : 'postgres');
    return db;
  } catch (error) {
    await db.destroy();
    throw error;
  }
}

/** Opens the store and brings its tables up to date. */
export async function openStore(location: StoreLocation): Promise<Store> {
  const db = await connect(location).catch((error: unknown) => {
    if (error instanceof WarroomError) throw error;
    throw new UnavailableError(
      'file' in location
        ? `Cannot open the database ${location.file} (${messageOf(error)}): point WARROOM_HOME at a writable folder, or restore the file.`
        : `Cannot open PostgreSQL (${messageOf(error)}): check WARROOM_DATABASE_URL and that the server is up.`,
    );
  });
  return {
    id: await identify(db),
    incidents: new IncidentStore(db),
    incidentLists: new IncidentLists(db),
    agentHistory: new AgentHistoryStore(db),
    tallies: new TallyStore(db),
    records: new RecordStore(db),
    events: new EventStore(db),
    agents: new AgentStore(db),
    queue: new QueueStore(db),
    tickets: new TicketStore(db),
    ticketRuns: new TicketRunStore(db),
    deliveries: new DeliveryStore(db),
    reviews: new ReviewStore(db),
    dismissals: new DismissalStore(db),
    evals: new EvalStore(db),
    tokens: new TokenStore(db),
    chat: new ChatStore(db),
    files: new FileStore(db),
    retention: new RetentionStore(db),
    ping: async () => void (await db.selectFrom('meta').select('key').limit(1).execute()),
    close: () => db.destroy(),
  };
}
