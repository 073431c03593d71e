import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { UnavailableError, UsageError } from '../../../domain/errors.ts';
import { MAX_QUERY_RESULT_BYTES } from '../../../domain/limits.ts';
import { exec } from '../../../workspace/exec.ts';
import { notAQuery, type QueryLimits, type Rows, tooLarge, tooSlow } from './query.ts';

type Reply = { results: Rows[] } | { code?: string; message: string };

// Inline, so that it runs the same from the sources and from the build. Its second thread ends a runaway query
// even if the worker has been killed meanwhile.
const PROGRAM = `
  const { driver, uri, statements, timeoutMs } = JSON.parse(require('node:fs').readFileSync(0, 'utf8'));
  const watchdog = 'setTimeout(() => process.kill(process.pid, "SIGKILL"), ' + (timeoutMs + 2000) + ')';
  new (require('node:worker_threads').Worker)(watchdog, { eval: true }).unref();
  const spell = (value) => (typeof value === 'object' ? value && "x'" + Buffer.from(value).toString('hex') + "'" : String(value));
  try {
    const db = new (require(driver))(uri);
    db.exec('PRAGMA query_only = ON; PRAGMA busy_timeout = 2000; PRAGMA hard_heap_limit = 268435456');
    const results = statements.map(({ sql, limit }) => {
      const statement = db.prepare(sql);
      const columns = statement.columns().map(({ name }) => name);
      const rows = [];
      if (columns.length === 0) statement.run();
      else for (const row of statement.raw(true).safeIntegers(true).iterate()) if (rows.push(row.map(spell)) === limit) break;
      return { columns, rows };
    });
    console.log(JSON.stringify({ results }));
  } catch ({ code, message }) {
    console.log(JSON.stringify({ code, message }));
  }`;

/** Runs statements on one read-only connection, in a child process: nothing short of a kill stops a libsql query. */
export async function runInChild(
  file: string,
  statements: { sql: string; limit?: number }[],
  limits: QueryLimits,
): Promise<Rows[]> {
  const { timeoutMs, signal } = limits;
  const driver = createRequire(import.meta.url).resolve('libsql');
  // libsql accepts a `readonly` option and ignores it. SQLite's own URI parameter works.
  const uri = `${pathToFileURL(file).href}?mode=ro`;
  const child = await exec(process.execPath, ['--eval', PROGRAM], {
    input: JSON.stringify({ driver, uri, statements, timeoutMs }),
    env: {},
    timeout: timeoutMs,
    signal,
    killSignal: 'SIGKILL',
    maxBuffer: MAX_QUERY_RESULT_BYTES,
  });
  signal.throwIfAborted();
  if (child.outcome === 'killed') throw tooSlow(limits);
  if (child.outcome === 'too-much-output') throw tooLarge();
  if (child.exitCode !== 0) {
    throw new UnavailableError('SQLite crashed on this query. Select fewer columns, and wrap odd text in hex().');
  }
  const reply: Reply = JSON.parse(child.stdout.toString());
  if ('results' in reply) return reply.results;
  if (reply.code === 'SQLITE_READONLY') throw notAQuery();
  throw new UsageError(`SQLite said: ${reply.message}. "SELECT sql FROM sqlite_schema" lists the tables and columns.`);
}
