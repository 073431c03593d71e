// Reads the bodies of errors, which every host shapes in its own way.
import { isRecord } from '../../text/is-record.ts';

const MAX_DEPTH = 6;
const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The most telling sentence. A gateway wraps the error of the host behind it, often as JSON in a string. */
export function errorWords(body: unknown, depth = 0): string | undefined {
  if (depth > MAX_DEPTH) return undefined;
  if (typeof body === 'string') return errorWords(parseJson(body), depth + 1) ?? (body.trim() || undefined);
  if (Array.isArray(body)) return errorWords(body[0], depth + 1);
  if (!isRecord(body)) return undefined;
  // FastAPI lists each field that it refuses.
  if (typeof body.msg === 'string') return Array.isArray(body.loc) ? `${body.loc.join('.')}: ${body.msg}` : body.msg;
  const raw = isRecord(body.metadata) ? body.metadata.raw : undefined;
  // Beside a message, a plain `error` is only the name of the status.
  const ordered = isRecord(body.error) ? [body.error, body.message] : [body.message, body.error];
  for (const part of [raw, ...ordered, body.Message, body.detail]) {
    const words = errorWords(part, depth + 1);
    if (words) return words;
  }
  return undefined;
}

/** The error that a server reports after it has answered 200, in a whole body or in a chunk of a stream. */
export function reportedError(chunk: unknown): { error: unknown; status: number } | null {
  if (!isRecord(chunk)) return null;
  const exception = Object.keys(chunk).find((key) => key.endsWith('Exception'));
  const holders = [chunk, chunk.response, Array.isArray(chunk.choices) ? chunk.choices[0] : null].filter(isRecord);
  const isError = chunk.type === 'error' || chunk.object === 'error';
  const error = holders.find((holder) => holder.error)?.error ?? (exception ? chunk[exception] : isError && chunk);
  if (!error || !errorWords(error)) return null;
  const { code, type, status } = isRecord(error) ? error : ({} as Record<string, unknown>);
  const given = [code, status].map(Number).find((value) => value >= 400 && value < 600);
  return { error, status: given ?? statusOf(`${exception} ${type} ${code}`) };
}

function statusOf(names: string): number {
  if (/rate_limit|throttl/i.test(names)) return 429;
  return /invalid|validation|context_length|policy/i.test(names) ? 400 : 500;
}

/** Google's `RetryInfo`, or a sentence such as "Please try again in 1m2.5s" or "retry after 20 seconds". */
export function waitInBody(body: string): number | undefined {
  const phrase = /(?:retryDelay[\\":\s]{1,12}|(?:try again|retry) (?:in|after) )((?:[\d.]{1,20} ?(?:ms|[hms]))+)/i;
  const parts = [...(phrase.exec(body)?.[1] ?? '').toLowerCase().matchAll(/([\d.]+) ?(ms|[hms])/g)];
  const wait = parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNIT_MS[unit] ?? 0), 0);
  return wait > 0 ? Math.ceil(wait) : undefined;
}
