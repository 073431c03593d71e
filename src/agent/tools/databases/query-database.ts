import { UsageError } from '../../../domain/errors.ts';
import type { Project } from '../../../domain/project.ts';
import { plural, truncate } from '../../../domain/text.ts';
import type { QueryLimits, Rows } from './query.ts';
import { querySqlite } from './sqlite.ts';

const MAX_CELL_LENGTH = 2000;

export async function queryDatabase(
  { file, urlVariable }: Project['databases'][string],
  sql: string,
  env: Record<string, string | undefined>,
  limits: QueryLimits,
): Promise<Rows> {
  if (sql.includes('\0')) throw new UsageError('The query holds a NUL character. Send it again without one.');
  if (file && !urlVariable) return querySqlite(file, sql, limits);
  const url = urlVariable && !file ? env[urlVariable] : undefined;
  if (url) return (await import('./postgres.ts')).queryPostgres(url, sql, limits);
  const fault = urlVariable && !file ? `${urlVariable} is not set` : 'it needs exactly one of `file` and `urlVariable`';
  throw new UsageError(`This database is not set up (${fault}). Go on without it, and say so.`);
}

/** One line a row. A cell that could be misread is quoted, and every cell is redacted before it is cut. */
export function renderRows({ columns, rows }: Rows, limit: number, redact: (text: string) => string): string {
  const cell = (value: string | null): string => {
    if (value === null) return 'NULL';
    const text = truncate(redact(value), MAX_CELL_LENGTH);
    return /^(?:NULL|)$|^[\s"]|\s$|[|\p{Cc}]/u.test(text) ? JSON.stringify(text) : text;
  };
  const count =
    rows.length > limit
      ? `The first ${plural(limit, 'row')}; there are more. Filter or aggregate`
      : plural(rows.length, 'row');
  return [...[columns, ...rows.slice(0, limit)].map((row) => row.map(cell).join(' | ')), `[${count}.]`].join('\n');
}
