import { messageOf } from '../../domain/errors.ts';
import { forTerminal } from '../../render/terminal.ts';
import { explainAnswer, REQUEST_TIMEOUT_MS, type Service, unreachable } from '../http/call-service.ts';

const KEPT_BYTES = 256 * 1024;
const TIMESTAMP = /^\uFEFF?\d{4}-\d\d-\d\dT[\d:.]+Z (?:[\da-f]{2}[OE][ +])?/gm;
const FOLDING = /^(?:##\[(?:end)?group\]|section_(?:start|end):\d+:\S*)/gm;
const ERROR_MARK = '##[error]';

/** A log may be of any size, and its end says why the job failed. */
async function readEnd(stream: AsyncIterable<Uint8Array>): Promise<string> {
  let kept = Buffer.alloc(0);
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    kept = Buffer.concat([kept, chunk]).subarray(-KEPT_BYTES);
  }
  return kept.subarray(size > KEPT_BYTES ? kept.indexOf('\n') + 1 : 0).toString();
}

/** Without colours, timestamps and folding marks, and without the clean-up that follows the last error. */
export function plainLog(raw: string): string {
  const log = forTerminal(raw).replace(TIMESTAMP, '').replace(FOLDING, '');
  const lastError = log.lastIndexOf(ERROR_MARK);
  const end = lastError === -1 ? -1 : log.indexOf('\n', lastError);
  return (end === -1 ? log : log.slice(0, end)).replace(/\n{3,}/g, '\n\n').trim();
}

/**
 * The end of a job's log as plain text; empty if it has expired or the token may not read it.
 * Forges redirect to a file store, and `fetch` does not pass `Authorization` on to another origin.
 */
export async function fetchJobLog(service: Service, url: string, authorization: string): Promise<string> {
  const broke = (error: unknown): never => {
    throw unreachable(service, new URL(url).origin, messageOf((error as Error).cause ?? error));
  };
  const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
  const { ok, status, headers, body } = await fetch(url, { headers: { authorization }, signal }).catch(broke);
  const text = body ? await readEnd(body).catch(broke) : '';
  if (ok) return plainLog(text);
  if ([403, 404, 410].includes(status)) return '';
  throw explainAnswer(service, { status, headers: Object.fromEntries(headers), body: text });
}

/** The last whole lines that fit in `limit` characters. Redact first: half a secret is not recognised. */
export function endOfLog(log: string, limit: number): string {
  if (log.length <= limit) return log;
  const end = log.slice(-limit);
  return end.slice(end.indexOf('\n') + 1);
}
