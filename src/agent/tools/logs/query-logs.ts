import { addAbortSignal, type Readable } from 'node:stream';
import { messageOf, UnavailableError, UsageError } from '../../../domain/errors.ts';
import type { Project } from '../../../domain/project.ts';
import type { CallContext } from '../tool.ts';
import type { LogEntry } from './entry.ts';
import { EntryReader } from './entry-reader.ts';
import { fillArguments, type ReadLog, runLogCommand } from './log-command.ts';
import { findLogFiles, openLogFile } from './log-files.ts';
import { type LogQuery, LogSummary } from './summary.ts';
import { formatTime } from './timestamps.ts';

export interface LogOptions extends Pick<CallContext, 'env' | 'redact' | 'signal'> {
  now: number;
  timeoutMs: number;
}

const MAX_LINE_LENGTH = 256_000;
const DEFAULT_WINDOW_MS = 24 * 3_600_000;

/** Streams a log source and describes it as patterns. At the time limit it reports what it has, and says so. */
export async function queryLogs(
  source: Project['logs'][string],
  query: LogQuery,
  options: LogOptions,
): Promise<string> {
  const { files, command } = source;
  if (!files === !command) {
    throw new UsageError('This log source needs exactly one of `files` and `command`. Go on without it, and say so.');
  }
  // A command that takes the query has a language of its own for it.
  const summary = new LogSummary(command?.some((arg) => arg.includes('{query}')) ? { ...query, text: '' } : query);
  const signal = AbortSignal.any([options.signal, AbortSignal.timeout(options.timeoutMs)]);
  const read: ReadLog = (stream, onText) =>
    readEntries(addAbortSignal(signal, stream), options, (entry) => summary.add(entry), onText);
  try {
    if (command) await runLogCommand(commandLine(command, query, options.now, summary), options.env, signal, read);
    if (files) await readFiles(files, query, signal, read, summary);
  } catch (error) {
    options.signal.throwIfAborted();
    if (!signal.aborted) throw error;
    summary.note(`Reading stopped after ${options.timeoutMs / 1000} s, so this is incomplete. Narrow since and until.`);
  }
  return summary.render();
}

function commandLine([program = '', ...args]: string[], query: LogQuery, now: number, summary: LogSummary): string[] {
  const until = query.until ?? now;
  const since = formatTime(query.since ?? (query.newSince ?? until) - DEFAULT_WINDOW_MS);
  if (query.since === undefined && args.some((arg) => arg.includes('{since}'))) {
    summary.note(`Only entries since ${since} were asked for. Set since to look further back.`);
  }
  return [program, ...fillArguments(args, { query: query.text, since, until: formatTime(until) })];
}

async function readFiles(
  globs: string[],
  query: LogQuery,
  signal: AbortSignal,
  read: ReadLog,
  summary: LogSummary,
): Promise<void> {
  const files = await findLogFiles(globs);
  if (files.length === 0) {
    throw new UnavailableError(`No log file matches ${globs.join(', ')}. Go on without these logs, and say so.`);
  }
  for (const { path, modified } of files) {
    // With a day to spare, for logs that are written in local time.
    if (query.since !== undefined && modified < query.since - DEFAULT_WINDOW_MS) continue;
    await read(openLogFile(path)).catch((error: unknown) => {
      signal.throwIfAborted();
      summary.note(`${path} could not be read to its end (${messageOf(error)}).`);
    });
  }
}

/** Redacts whole lines before they are masked or cut, either of which could leave part of a secret. */
async function readEntries(
  stream: Readable,
  { now, redact }: LogOptions,
  emit: (entry: LogEntry) => void,
  onText?: (text: string) => void,
): Promise<void> {
  const reader = new EntryReader(now, emit);
  const feed = (raw: string): void => {
    const text = redact(raw);
    onText?.(text);
    // Copied, or each example that is kept would hold its whole chunk in memory.
    for (const line of text.split('\n')) reader.push(Buffer.from(line).toString());
  };
  let partial = '';
  try {
    for await (const chunk of stream.setEncoding('utf8') as AsyncIterable<string>) {
      const end = chunk.lastIndexOf('\n') + 1;
      if (end > 0) feed(partial + chunk.slice(0, end));
      partial = ((end > 0 ? '' : partial) + chunk.slice(end)).slice(0, MAX_LINE_LENGTH);
    }
  } finally {
    feed(partial);
    reader.end();
  }
}
