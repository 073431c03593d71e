import type { Memo } from '../domain/evidence.ts';
import type { RecordKinds } from '../domain/records.ts';
import { now } from '../domain/time.ts';
import { digest } from '../text/digest.ts';
import { upsert } from './insert.ts';
import type { Database } from './tables.ts';

type Kind = keyof RecordKinds;

/** What a run has learned, by kind and key. Writing is an upsert, so a repeated activity leaves one record. */
export class RecordStore {
  constructor(private readonly db: Database) {}

  async put<K extends Kind>(runId: string, kind: K, value: RecordKinds[K], key: string | number = ''): Promise<void> {
    const body = JSON.stringify(value);
    const row = { run_id: runId, kind, key: String(key), body, at: now() };
    await upsert(this.db, 'records', ['run_id', 'kind', 'key'], row, { body });
  }

  async get<K extends Kind>(runId: string, kind: K, key: string | number = ''): Promise<RecordKinds[K] | undefined> {
    const row = await this.of(runId, kind).where('key', '=', String(key)).executeTakeFirst();
    return row && JSON.parse(row.body);
  }

  /** By key, oldest first. */
  async all<K extends Kind>(runId: string, kind: K): Promise<Map<string, RecordKinds[K]>> {
    const rows = await this.of(runId, kind).orderBy('at').orderBy('key').execute();
    return new Map(rows.map(({ key, body }) => [key, JSON.parse(body)]));
  }

  /** Oldest first. */
  async values<K extends Kind>(runId: string, kind: K): Promise<RecordKinds[K][]> {
    return [...(await this.all(runId, kind)).values()];
  }

  async latest<K extends Kind>(runId: string, kind: K): Promise<RecordKinds[K] | null> {
    const row = await this.of(runId, kind).orderBy('at', 'desc').orderBy('key', 'desc').limit(1).executeTakeFirst();
    return row ? JSON.parse(row.body) : null;
  }

  /** The latest record of each of `kinds`, in one query. */
  async latestOf<K extends Kind>(runId: string, kinds: K[]): Promise<Partial<Pick<RecordKinds, K>>> {
    return (await this.latestOfEach([runId], kinds)).get(runId) ?? {};
  }

  /** The same for several runs, by their ids. */
  async latestOfEach<K extends Kind>(
    runIds: string[],
    kinds: K[],
  ): Promise<Map<string, Partial<Pick<RecordKinds, K>>>> {
    const latest = new Map<string, Partial<Pick<RecordKinds, K>>>();
    if (runIds.length === 0) return latest;
    const query = this.db.selectFrom('records').select(['run_id', 'kind', 'body']).where('run_id', 'in', runIds);
    const rows = await query.where('kind', 'in', kinds).orderBy('at').orderBy('key').execute();
    for (const { run_id, kind, body } of rows)
      latest.set(run_id, { ...latest.get(run_id), [kind]: JSON.parse(body) } as Partial<Pick<RecordKinds, K>>);
    return latest;
  }

  /** Runs `act` in a transaction, while no other does for that run. It must use only the store that it is given. */
  locked<T>(runId: string, act: (records: RecordStore) => Promise<T>): Promise<T> {
    return this.db.transaction().execute(async (db) => {
      const records = new RecordStore(db);
      await records.put(runId, 'lock', true);
      return act(records);
    });
  }

  /** Stores text under an id made from its content. */
  async saveArtifact(runId: string, text: string): Promise<string> {
    const id = digest(text);
    await this.put(runId, 'artifact', text, id);
    return id;
  }

  /** Memos of different scopes share nothing. */
  memo(runId: string, scope = ''): Memo {
    return {
      remember: async <T>(key: string, compute: () => Promise<T>): Promise<T> => {
        const known = await this.get(runId, 'memo', digest(scope + key));
        if (known) return known.value as T;
        const value = await compute();
        await this.put(runId, 'memo', { value }, digest(scope + key));
        return value;
      },
    };
  }

  private of(runId: string, kind: Kind) {
    return this.db.selectFrom('records').select(['key', 'body']).where('run_id', '=', runId).where('kind', '=', kind);
  }
}
