import pg from 'pg';
import { messageOf, UnavailableError, UsageError } from '../../../domain/errors.ts';
import { MAX_QUERY_RESULT_BYTES } from '../../../domain/limits.ts';
import { notAQuery, type QueryLimits, type Rows, tooLarge, tooSlow } from './query.ts';

const QUERY_CANCELED = '57014';
const READ_ONLY_TRANSACTION = '25006';

// A read-only transaction does not keep these roles from the server's files, programs or replication slots.
// SET ROLE is no remedy, because a query can set it back.
const POWERFUL_ROLES = `
  SELECT rolname FROM pg_catalog.pg_roles
  WHERE pg_catalog.pg_has_role(session_user, oid, 'MEMBER') AND (rolsuper OR rolreplication OR rolname IN
    ('pg_read_server_files', 'pg_write_server_files', 'pg_execute_server_program', 'pg_signal_backend'))`;

// Open to any role, yet they act outside the transaction, or run a string as SQL and so could hide one that does.
const SIDE_EFFECTS =
  /\b(?:pg_(?:terminate|cancel)_backend|pg_(?:try_)?advisory_\w+|pg_logical_emit_message|set_config|dblink\w*|query_to_xml\w*|ts_stat|ts_rewrite|crosstab\d?|connectby|xpath_table)\b|\bU&"/i;

/** Runs one query in a read-only transaction that is never committed, on a connection of its own. */
export async function queryPostgres(url: string, sql: string, limits: QueryLimits): Promise<Rows> {
  const refused = SIDE_EFFECTS.exec(sql)?.[0];
  if (refused) throw new UsageError(`${refused} can do more than read, so it is refused. Write the query without it.`);
  const client = await connect(url);
  const watch = cutOff(client, limits);
  try {
    await client.query(`BEGIN READ ONLY; SET LOCAL statement_timeout = ${Math.ceil(limits.timeoutMs)}`);
    await refusePowerfulRole(client);
    return await fetchRows(client, sql, limits.rows + 1);
  } catch (error) {
    limits.signal.throwIfAborted();
    throw watch.reason() ?? explain(error, limits);
  } finally {
    await client.end();
    watch.stop();
  }
}

async function connect(connectionString: string): Promise<pg.Client> {
  try {
    const client = new pg.Client({ connectionString, application_name: 'warroom', connectionTimeoutMillis: 10_000 });
    // A broken connection also fails the query, which is where it is reported.
    client.on('error', () => {});
    await client.connect();
    return client;
  } catch (error) {
    throw new UnavailableError(`The database is unreachable (${messageOf(error)}). Go on without it, and say so.`);
  }
}

/** Drops the connection on an abort, on a server that has gone silent, and on a result that would fill the memory. */
function cutOff(client: pg.Client, limits: QueryLimits): { reason(): Error | null; stop(): void } {
  const { stream } = client.connection;
  let reason: Error | null = null;
  let bytes = 0;
  const cut = (why: Error | null): void => {
    reason = why;
    stream.destroy();
  };
  const onAbort = (): void => cut(null);
  const timer = setTimeout(() => cut(tooSlow(limits)), limits.timeoutMs + 5000);
  limits.signal.addEventListener('abort', onAbort);
  stream.on('data', (chunk: Buffer) => {
    bytes += chunk.length;
    if (bytes > MAX_QUERY_RESULT_BYTES) cut(tooLarge());
  });
  return {
    reason: () => reason,
    stop() {
      clearTimeout(timer);
      limits.signal.removeEventListener('abort', onAbort);
    },
  };
}

async function refusePowerfulRole(client: pg.Client): Promise<void> {
  if ((await client.query(POWERFUL_ROLES)).rowCount === 0) return;
  throw new UsageError(
    `No query will run as "${client.user}", a role that can reach beyond the data. Go on without this database, and ` +
      'say that the operator should connect it through a role that can only read: ' +
      "CREATE ROLE warroom LOGIN PASSWORD '…' IN ROLE pg_read_all_data.",
  );
}

async function fetchRows(client: pg.Client, sql: string, count: number): Promise<Rows> {
  // The extended protocol takes one statement only. Values stay as the server spells them.
  const options = { queryMode: 'extended', rowMode: 'array' as const, types: { getTypeParser: () => String } };
  const run = (text: string): Promise<pg.QueryArrayResult<(string | null)[]>> => client.query({ ...options, text });
  const verb = /^(?:\s|--.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/|\()*(\w*)/.exec(sql)?.[1] ?? '';
  if (!/^(?:select|with|values|table|explain|show)$/i.test(verb)) throw notAQuery();
  const direct = /^(?:explain|show)$/i.test(verb);
  if (!direct) await run(`DECLARE answer NO SCROLL CURSOR FOR ${sql}`);
  const { fields, rows } = await run(direct ? sql : `FETCH ${count} FROM answer`);
  return { columns: fields.map(({ name }) => name), rows: rows.slice(0, count) };
}

function explain(error: unknown, limits: QueryLimits): unknown {
  if (!(error instanceof pg.DatabaseError)) return error;
  if (error.code === QUERY_CANCELED) return tooSlow(limits);
  if (error.code === READ_ONLY_TRANSACTION) return notAQuery();
  const next = error.hint ?? 'Send one read-only query; information_schema.columns lists the tables and columns.';
  return new UsageError(`PostgreSQL said: ${error.message}. ${next}`);
}
