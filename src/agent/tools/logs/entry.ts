import { isRecord } from '../../../text/is-record.ts';
import { findTimestamp, fromEpoch } from './timestamps.ts';

export type Level = 'error' | 'warn' | 'info';

export interface LogEntry {
  time: number | null;
  level: Level;
  /** What happened, without the time. A stack trace follows on further lines. */
  message: string;
  /** As it was logged. */
  text: string;
}

type Json = Record<string, unknown>;

const TIME_FIELDS = ['time', 'timestamp', '@timestamp', 'ts', '@t', 'date', 'datetime', 'asctime'];
const LEVEL_FIELDS = ['level', 'severity', 'levelname', 'log.level', '@l'];
const MESSAGE_FIELDS = ['msg', 'message', 'textPayload', 'log', 'event', '@m', '@mt'];
const ERROR_FIELDS = ['err', 'error', 'exception', 'stack', 'stack_trace', 'stacktrace', 'exc_info', '@x'];
const REQUEST_FIELDS = ['method', 'requestMethod', 'path', 'url', 'requestUrl', 'status', 'statusCode'];

const STATED_LEVEL =
  /\b(FATAL|PANIC|CRIT(?:ICAL)?|SEVERE|ERROR|WARN(?:ING)?|NOTICE|INFO|DEBUG|TRACE)\b|(?:level="?|\[)(error|fatal|crit|warn|info|debug)|^([IWEF]) /;
const TROUBLE = /(?:Error|Exception)\b|\b(?:error|panic|fatal):|^Traceback|HTTP\/[\d.]+" 5\d\d /m;

/** Null unless `line` is a JSON object, perhaps after a timestamp such as `kubectl logs --timestamps` adds. */
export function jsonEntry(line: string, now: number): LogEntry | null {
  if (!line.endsWith('}')) return null;
  const stamped = line.startsWith('{') ? null : findTimestamp(line, now);
  const outer = parseObject(stamped?.rest ?? line);
  if (!outer) return null;
  // Cloud Logging and request loggers nest what matters one level down.
  const record: Json = { ...asObject(outer.req), ...asObject(outer.res), ...asObject(outer.httpRequest), ...outer };
  Object.assign(record, asObject(outer.jsonPayload));
  const said = MESSAGE_FIELDS.map((field) => record[field]).find((value) => typeof value === 'string');
  const request = REQUEST_FIELDS.filter((field) => /^(?:string|number)$/.test(typeof record[field]));
  const headline = [said?.trimEnd() ?? '', ...request.map((field) => `${field}=${record[field]}`)].join(' ').trim();
  const message = [headline, ...ERROR_FIELDS.map((field) => errorText(record[field]))].filter(Boolean).join('\n');
  return {
    time: jsonTime(first(record, TIME_FIELDS), now) ?? stamped?.time ?? null,
    level: jsonLevel(first(record, LEVEL_FIELDS)) ?? levelOf(message),
    message:
      message ||
      JSON.stringify(Object.fromEntries(Object.entries(outer).filter(([key]) => !TIME_FIELDS.includes(key)))),
    text: line,
  };
}

export function levelOf(message: string): Level {
  const stated = STATED_LEVEL.exec(message.slice(0, 120));
  if (stated) return named(stated[1] ?? stated[2] ?? stated[3] ?? '');
  return TROUBLE.test(message) ? 'error' : 'info';
}

function named(level: string): Level {
  if (/^[efpcsa]/i.test(level)) return 'error';
  return /^w/i.test(level) ? 'warn' : 'info';
}

/** Numbers are pino's and bunyan's. */
function jsonLevel(level: unknown): Level | null {
  if (typeof level === 'number') return level >= 50 ? 'error' : level >= 40 ? 'warn' : 'info';
  return typeof level === 'string' ? named(level) : null;
}

function jsonTime(time: unknown, now: number): number | null {
  if (typeof time === 'number') return fromEpoch(time);
  return typeof time === 'string' ? (findTimestamp(time, now)?.time ?? null) : null;
}

function errorText(error: unknown): string {
  const text = typeof error === 'string' ? error : first(asObject(error) ?? {}, ['stack', 'stack_trace', 'message']);
  return typeof text === 'string' ? text : '';
}

function first(record: Json, fields: string[]): unknown {
  return fields.map((field) => record[field]).find((value) => value !== undefined);
}

const asObject = (value: unknown): Json | null => (isRecord(value) ? value : null);

function parseObject(text: string): Json | null {
  try {
    return text.startsWith('{') ? asObject(JSON.parse(text)) : null;
  } catch {
    return null;
  }
}
