import { API } from '@discordjs/core';
import { REST } from '@discordjs/rest';
import { abortable } from '../shared/abortable.ts';
import { foreignAnswer } from '../shared/errors.ts';
import { explain } from './errors.ts';

export type ApiRequest<T> = (api: API, options: { signal: AbortSignal }) => Promise<T>;

/** Makes one request. `what` completes "Discord refused". */
export type Ask = <T>(what: string, request: ApiRequest<T>, signal?: AbortSignal) => Promise<T>;

export function createClient(apiUrl: string, token: string): Ask {
  // The library tracks Discord's buckets and says when one is empty. Waiting and trying again are left to us.
  const rest = new REST({
    api: apiUrl.replace(/(?:\/v\d+)?\/*$/, ''),
    retries: 0,
    rejectOnRateLimit: () => true,
    hashSweepInterval: 0,
    handlerSweepInterval: 0,
  });
  const api = new API(rest);
  return async (what, request, signal) => {
    // It forgets the token after a 401.
    rest.setToken(token);
    const asked = abortable(signal, (own) => request(api, { signal: own.signal }));
    const answer = await asked.catch((error: unknown) => Promise.reject(explain(error, what)));
    // It hands over whatever is not JSON as bytes.
    if (answer instanceof ArrayBuffer && answer.byteLength > 0) throw foreignAnswer('Discord');
    return answer;
  };
}
