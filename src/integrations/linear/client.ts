import { RetryLaterError } from '../../domain/errors.ts';
import { type Answer, callService, explainAnswer, isRefusal, MINUTE_MS, type Service } from '../http/call-service.ts';

export interface LinearSettings {
  url: string;
  /** Where uploaded files are. It takes the same key. */
  uploadsUrl: string;
  apiKey: string;
  team: string;
}

export interface Page<T> {
  nodes: T[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

interface Reply<T> {
  data?: T;
  errors?: { message: string; extensions?: { code?: string; userPresentableMessage?: string } }[];
}

export const PAGE_INFO = 'pageInfo { hasNextPage endCursor }';

const LINEAR: Service = {
  name: 'Linear',
  urlVariable: 'LINEAR_API_URL',
  signIn: 'set LINEAR_API_KEY to a valid key',
  access: 'give LINEAR_API_KEY read and write access to the team',
};

/** Linear answers 200 or 400 whatever went wrong. These are the statuses that its codes stand for. */
const STATUSES: Record<string, number> = { AUTHENTICATION_ERROR: 401, FORBIDDEN: 403, INTERNAL_SERVER_ERROR: 500 };

function rateLimitWait({ headers }: Answer): number {
  const spent = ['requests', 'complexity'].find((budget) => headers[`x-ratelimit-${budget}-remaining`] === '0');
  const wait = Number(headers[`x-ratelimit-${spent}-reset`]) - Date.now();
  return Number.isNaN(wait) ? MINUTE_MS : Math.max(wait, 1000);
}

function explain(answer: Answer): Error {
  const { message = 'no data', extensions } = (answer.body as Reply<unknown> | null)?.errors?.[0] ?? {};
  if (extensions?.code === 'RATELIMITED') {
    const wait = rateLimitWait(answer);
    return new RetryLaterError(`Linear's rate limit is reached: try again in ${Math.ceil(wait / 1000)} s.`, wait);
  }
  // A missing entity has the code of any bad input, so only the message tells them apart.
  const status = /^Entity not found/i.test(message) ? 404 : (STATUSES[extensions?.code ?? ''] ?? 400);
  return explainAnswer(LINEAR, { ...answer, status, body: extensions?.userPresentableMessage ?? message });
}

export async function askLinear<T>({ url, apiKey }: LinearSettings, query: string, variables: object): Promise<T> {
  const headers = { authorization: apiKey, 'content-type': 'application/json' };
  const answer = await callService(LINEAR, url, {
    method: 'POST',
    headers,
    body: JSON.stringify({ query, variables }),
  }).catch((error: unknown) => {
    throw isRefusal(error, 400) ? explain(error.answer) : error;
  });
  const { data, errors = [] } = answer.body as Reply<T>;
  if (!data || errors.length > 0) throw explain(answer);
  return data;
}

/** Every node of a connection. The query takes `$after`, and calls the connection `page` and any parent `of`. */
export async function askLinearForAll<T>(settings: LinearSettings, query: string, variables: object): Promise<T[]> {
  const all: T[] = [];
  for (let after: string | null = null; ; ) {
    const data: { of: { page: Page<T> } } | { page: Page<T> } = await askLinear(settings, query, {
      ...variables,
      after,
    });
    const { nodes, pageInfo }: Page<T> = 'of' in data ? data.of.page : data.page;
    all.push(...nodes);
    if (!pageInfo.hasNextPage) return all;
    after = pageInfo.endCursor;
  }
}
