import { type Dispatcher, request } from 'undici';
import { z } from 'zod';
import { WarroomError } from '../../../domain/errors.ts';
import { NoAnswerError, unreachable } from '../shared/errors.ts';
import { readJson } from '../shared/inbound.ts';
import { notSignal, unknownAccount } from './errors.ts';
import { linesOf, readFrame, requestOf, TIMEOUT_MS, type Transport } from './rpc.ts';

/** The event stream has a comment every 15 s, so the same limit finds a dead one. */
const TIMEOUTS = { headersTimeout: TIMEOUT_MS, bodyTimeout: TIMEOUT_MS };

async function bodyOf({ statusCode, body }: Dispatcher.ResponseData): Promise<Dispatcher.ResponseData['body']> {
  if (statusCode === 200) return body;
  await body.dump();
  if (statusCode >= 500)
    throw new NoAnswerError(`signal-cli answered ${statusCode}: see its log, and try again later.`);
  throw statusCode === 400 ? unknownAccount() : notSignal();
}

function rethrow(error: unknown): never {
  throw error instanceof WarroomError ? error : unreachable('Signal', error);
}

/** For `signal-cli daemon --http`, which takes requests by POST and gives messages as server-sent events. */
export function httpTransport(url: URL, account: string): Transport {
  const base = `${url.href.replace(/\/+$/, '')}/api/v1`;
  return {
    call(method, params) {
      const post = { method: 'POST', headers: { 'content-type': 'application/json' }, ...TIMEOUTS };
      return request(`${base}/rpc`, { ...post, body: requestOf(method, { ...params, account }) })
        .then(bodyOf)
        .then(async (body) => readFrame(await body.text()).result)
        .catch(rethrow);
    },
    async *receive(onOpen, signal) {
      try {
        const body = await bodyOf(await request(`${base}/events`, { query: { account }, ...TIMEOUTS, signal }));
        onOpen();
        for await (const line of linesOf(body))
          if (line.startsWith('data:')) yield readJson(z.unknown(), line.slice(5));
      } catch (error) {
        rethrow(error);
      }
    },
  };
}
