import { z } from 'zod';
import { browserStepSchema } from '../../domain/browser-steps.ts';
import { succeeded } from '../../domain/command.ts';
import { UsageError } from '../../domain/errors.ts';
import type { Project } from '../../domain/project.ts';
import { defineTool } from '../../services/tool.ts';
import { browse } from '../../workspace/browser/browse.ts';
import { queryDatabase, renderRows } from './databases/query-database.ts';
import { queryLogs } from './logs/query-logs.ts';
import { parseTime } from './logs/timestamps.ts';
import { readyWorkspace } from './run-command.ts';
import type { Tool } from './tool.ts';

const LOG_TIMEOUT_MS = 60_000;
const QUERY_TIMEOUT_MS = 15_000;
const TIME = 'An ISO time such as 2025-03-01T14:00:00Z, or an age such as 90m, 6h or 2d.';

/** The tools that `project` configures. */
export function projectTools({ app, logs, databases }: Project): Tool[] {
  return [
    ...(app ? [browseTool] : []),
    ...(Object.keys(logs).length > 0 ? [logsTool(logs)] : []),
    ...(Object.keys(databases).length > 0 ? [databaseTool(databases)] : []),
  ];
}

const browseTool: Tool = defineTool({
  name: 'browse',
  description:
    'Start the app from your workspace, edits included, and take these steps in a real browser. Returns how each step ' +
    'went, the page, console errors, failed requests and a screenshot. Every call starts the app and the browser ' +
    'afresh, so give all the steps each time, beginning with goto. Steps whose expectations describe the correct ' +
    'behaviour fail while the bug is there and pass once it is fixed: submit those as your reproduction.',
  input: z.strictObject({ steps: z.array(browserStepSchema).min(1).max(50) }),
  // The app's own start command may write to the workspace.
  readOnly: false,
  async run({ steps }, context) {
    const { workspace, notice } = await readyWorkspace(context);
    const run = await browse(workspace, steps, 'model', { signal: context.signal });
    const verdict = run.outcome === 'timed-out' ? 'It ran out of time.' : succeeded(run) ? 'Passed.' : 'Did not pass.';
    const images = run.screenshot ? { images: [run.screenshot] } : {};
    return { text: `${notice}${verdict}\n${run.output}`, isError: run.outcome !== 'exited', ...images };
  },
});

function logsTool(sources: Project['logs']): Tool {
  const kind = ({ command, description }: Project['logs'][string]): string => {
    if (!command?.some((arg) => arg.includes('{query}'))) return 'query is words';
    // The program may be only an interpreter or curl, whose name would mislead.
    return description ? 'query is in its own language' : `query is in the language of ${command[0]}`;
  };
  return defineTool({
    name: 'query_logs',
    description:
      "Summarise the running system's logs as patterns, errors first, each with its count, first and last time and " +
      'latest example, stack trace included. <*> stands for a value that varies. Start with no query, unless the source needs one; set new_since ' +
      `to a deploy or to when the trouble began, to see what appeared then. Sources:\n${catalogue(sources, kind)}`,
    input: z.strictObject({
      source: nameOf(sources),
      query: z
        .string()
        .optional()
        .describe(
          'Words or "quoted phrases" that an entry must all hold, in any case; or one line in the language of the source.',
        ),
      level: z.enum(['error', 'warn', 'info']).optional().describe('The least severe level to count.'),
      since: z.string().optional().describe(`Leave out earlier entries. ${TIME}`),
      until: z.string().optional().describe('Leave out later entries.'),
      new_since: z.string().optional().describe('Mark patterns first seen after this time. Keep since well before it.'),
      limit: z.int().min(1).max(100).optional().describe('How many patterns. Default: 15.'),
    }),
    readOnly: true,
    run({ source, query: text = '', level, limit = 15, ...times }, { env, redact, signal }) {
      const now = Date.now();
      const [since, until, newSince] = [times.since, times.until, times.new_since].map((time) => timeOf(time, now));
      const options = { env, redact, signal, now, timeoutMs: LOG_TIMEOUT_MS };
      return queryLogs(choose(sources, source), { text, level, limit, since, until, newSince }, options);
    },
  });
}

function databaseTool(databases: Project['databases']): Tool {
  const kind = ({ file }: Project['databases'][string]): string =>
    file ? 'SQLite; its tables are in sqlite_schema' : 'PostgreSQL; its tables are in information_schema.columns';
  return defineTool({
    name: 'query_database',
    description:
      `Run one read-only SQL query on the running system's data, for at most ${QUERY_TIMEOUT_MS / 1000} s. Use it to ` +
      "test a theory or to count who is affected. The data is real people's: prefer counts, and select only the " +
      `columns you need. Databases:\n${catalogue(databases, kind)}`,
    input: z.strictObject({
      database: nameOf(databases),
      sql: z.string().min(1).describe('One SELECT, WITH, VALUES or EXPLAIN statement.'),
      max_rows: z.int().min(1).max(500).optional().describe('Default: 50.'),
    }),
    readOnly: true,
    async run({ database, sql, max_rows: rows = 50 }, { env, redact, signal }) {
      const limits = { rows, signal, timeoutMs: QUERY_TIMEOUT_MS };
      return renderRows(await queryDatabase(choose(databases, database), sql, env, limits), rows, redact);
    },
  });
}

function catalogue<T extends { description?: string }>(
  sources: Record<string, T>,
  kind: (source: T) => string,
): string {
  const lines = Object.entries(sources).map(
    ([name, source]) => `- ${name} (${kind(source)})${source.description ? `: ${source.description}` : ''}`,
  );
  return lines.join('\n');
}

function nameOf(sources: Record<string, unknown>): z.ZodOptional<z.ZodEnum<Record<string, string>>> {
  return z.enum(Object.keys(sources)).optional().describe('May be left out if there is only one.');
}

function choose<T>(sources: Record<string, T>, name: string | undefined): T {
  const names = Object.keys(sources);
  const source = name !== undefined || names.length === 1 ? sources[name ?? String(names[0])] : undefined;
  if (source === undefined) throw new UsageError(`Say which one to query: ${names.join(', ')}.`);
  return source;
}

function timeOf(text: string | undefined, now: number): number | undefined {
  if (!text) return undefined;
  const time = parseTime(text.trim(), now);
  if (time === null) throw new UsageError(`"${text}" is not a time. Give one of these: ${TIME}`);
  return time;
}
