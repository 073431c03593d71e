import type { Readable } from 'node:stream';
import { z } from 'zod';
import { readJson } from '../shared/inbound.ts';
import { errorSchema, explain, notSignal } from './errors.ts';

export const TIMEOUT_MS = 60_000;

/** A way to reach signal-cli's daemon, for one account. */
export interface Transport {
  call(method: string, params: object): Promise<unknown>;
  /** What the account receives, until the connection ends or `signal` is aborted. */
  receive(onOpen: () => void, signal: AbortSignal): AsyncIterable<unknown>;
}

const frameSchema = z.object({
  jsonrpc: z.literal('2.0'),
  method: z.string().optional(),
  params: z.object({ result: z.unknown().optional() }).optional(),
  result: z.unknown().optional(),
  error: errorSchema.optional(),
});

/** Each request has a connection to itself, so one id does for all. */
export function requestOf(method: string, params: object): string {
  return JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
}

/** An answer, or a notification if it has a `method`. It throws an answer that is an error. */
export function readFrame(text: string): z.infer<typeof frameSchema> {
  const frame = readJson(frameSchema, text);
  if (!frame) throw notSignal();
  if (frame.error) throw explain(frame.error);
  return frame;
}

/** Not `readline`, which in newer Node also ends a line at U+2028, as a message may hold. */
export async function* linesOf(stream: Readable): AsyncGenerator<string> {
  let rest = '';
  const decoder = new TextDecoder();
  for await (const chunk of stream) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
  }
}
