import { setTimeout as sleep } from 'node:timers/promises';
import { type Dialect, PostgresDialect, type PostgresPoolClient, type SqliteDatabase, SqliteDialect } from 'kysely';

const BUSY_TIMEOUT_MS = 30_000;
const WAL_ATTEMPTS = 50;

/** libsql cuts text at a NUL, and PostgreSQL refuses it. */
function withoutNul(value: unknown): unknown {
  return typeof value === 'string' ? value.replaceAll('\0', '\uFFFD') : value;
}

/** libsql aborts the process on a boolean. */
function bindable(value: unknown): unknown {
  return typeof value === 'boolean' ? Number(value) : withoutNul(value);
}

export async function sqliteDialect(file: string): Promise<Dialect> {
  const { default: Libsql } = await import('libsql');
  const connection = new Libsql(file);
  connection.exec(`pragma busy_timeout = ${BUSY_TIMEOUT_MS}`);
  // Switching to WAL ignores the busy timeout, so of two first starts one must try again.
  for (let attempt = 1; ; attempt++) {
    try {
      connection.exec('pragma journal_mode = wal');
      break;
    } catch (error) {
      if ((error as { code?: string }).code !== 'SQLITE_BUSY' || attempt === WAL_ATTEMPTS) throw error;
      await sleep(100);
    }
  }
  const database: SqliteDatabase = {
    close: () => connection.close(),
    prepare(source) {
      const statement = connection.prepare(source);
      return {
        reader: statement.reader,
        all: (parameters) => statement.all(parameters.map(bindable)),
        run: (parameters) => statement.run(parameters.map(bindable)),
        iterate: (parameters) => statement.iterate(parameters.map(bindable)),
      };
    },
  };
  return new SqliteDialect({ database });
}

export async function postgresDialect(url: string): Promise<Dialect> {
  const { default: pg } = await import('pg');
  const pool = new pg.Pool({ connectionString: url, connectionTimeoutMillis: 10_000 });
  // A dropped idle connection would otherwise end the process; the next query opens a new one.
  pool.on('error', () => {});
  // So would one that is dropped in the middle of a transaction, whose next query fails by itself.
  pool.on('connect', (client) => client.on('error', () => {}));
  const connect = async (): Promise<PostgresPoolClient> => {
    const client = await pool.connect();
    const query = (source: string, parameters: unknown[]): unknown => client.query(source, parameters.map(withoutNul));
    return { query, release: () => client.release() } as PostgresPoolClient;
  };
  return new PostgresDialect({ pool: { connect, end: () => pool.end() } });
}
