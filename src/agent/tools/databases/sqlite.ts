import { existsSync } from 'node:fs';
import { UnavailableError, UsageError } from '../../../domain/errors.ts';
import { notAQuery, type QueryLimits, type Rows } from './query.ts';
import { runInChild } from './sqlite-process.ts';

const QUOTED_OR_COMMENT = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)/g;
const QUERY = /^(?:select|with|values)\b/i;
// These only describe. ATTACH, VACUUM INTO and other pragmas reach other files even from a read-only connection.
const DESCRIPTION =
  /^(?:explain\s+(?:query\s+plan\s+)?(?:select|with|values)|pragma\s+(?:table_(?:x?info|list)|index_(?:x?info|list)|foreign_key_list))\b(?!\s*\.)/i;

// SQLite marks the functions that have side effects, such as writefile(), with SQLITE_DIRECTONLY.
const UNSAFE_FUNCTIONS = 'SELECT name FROM pragma_function_list WHERE flags & 0x80000';

export async function querySqlite(file: string, sql: string, limits: QueryLimits): Promise<Rows> {
  if (!existsSync(file)) throw new UnavailableError(`There is no database at ${file}. Go on without it, and say so.`);
  const [statement = '', ...others] = statementsOf(sql);
  if (others.length > 0) throw new UsageError('Send one statement at a time, each in a call of its own.');
  if (QUERY.test(statement)) await refuseFileAccess(file, sql, limits);
  else if (!DESCRIPTION.test(statement)) throw notAQuery();
  const [rows = { columns: [], rows: [] }] = await runInChild(file, [{ sql, limit: limits.rows + 1 }], limits);
  return rows;
}

/** The statements of `sql`, with comments and quoted text blanked. libsql would silently drop all but the first. */
export function statementsOf(sql: string): string[] {
  const bare = sql.replace(QUOTED_OR_COMMENT, (token) => (/^[-/]/.test(token) ? ' ' : '?'));
  return bare
    .split(';')
    .map((statement) => statement.trim())
    .filter((statement) => statement !== '');
}

/**
 * libsql builds in readfile(), writefile() and the table fsdir, which its read-only mode does not stop.
 * The compiled program shows whether a query uses them, however it spells them and through any view.
 */
async function refuseFileAccess(file: string, sql: string, limits: QueryLimits): Promise<void> {
  const statements = [`EXPLAIN ${sql}`, "EXPLAIN SELECT * FROM main.fsdir WHERE path = ''", UNSAFE_FUNCTIONS];
  const batch = statements.map((text) => ({ sql: text }));
  const [program, fsdir, unsafe] = await runInChild(file, batch, limits);
  const forbidden = new Set([...operands(fsdir), ...(unsafe?.rows.map(([name]) => name) ?? [])]);
  if (operands(program).some((operand) => forbidden.has(operand))) {
    throw new UsageError('That query reaches outside the database, so it is refused. Select from its tables only.');
  }
}

/** The functions that a program calls and the virtual tables that it opens. */
function operands(program: Rows | undefined): string[] {
  return (program?.rows ?? [])
    .filter(([, opcode]) => /^(?:Function|PureFunc|VOpen)$/.test(opcode ?? ''))
    .map(([, , , , , operand]) => (operand ?? '').replace(/\(.*/, ''));
}
