import { messageOf, RetryLaterError, UsageError } from '../../domain/errors.ts';
import { MAX_SERVICE_ANSWER_BYTES, mebibytes } from '../../domain/limits.ts';
import { truncate } from '../../domain/text.ts';
import { isRecord } from '../../text/is-record.ts';
import { fetchAtMost } from '../../text/read-at-most.ts';

export interface Service {
  name: string;
  urlVariable: string;
  /** What to do about a 401. */
  signIn: string;
  /** What to do about a 403 or a 404. */
  access: string;
}

export interface Answer {
  status: number;
  headers: Record<string, string>;
  /** Parsed if it is JSON, else text. */
  body: unknown;
}

/** The service understood, and said no. */
export class RefusedError extends UsageError {
  constructor(
    message: string,
    readonly answer: Answer,
  ) {
    super(message);
  }
}

export const MINUTE_MS = 60_000;
export const REQUEST_TIMEOUT_MS = 30_000;

export const fetchFromService = fetchAtMost(
  MAX_SERVICE_ANSWER_BYTES,
  () => new Error(`its answer is over ${mebibytes(MAX_SERVICE_ANSWER_BYTES)}`),
);

/** One request, never repeated: Temporal does the waiting and the retrying, where a kill cannot lose them. */
export async function callService(service: Service, url: string | URL, init: RequestInit): Promise<Answer> {
  const answer = await exchange(url, init).catch((error: unknown) => {
    throw unreachable(service, new URL(url).origin, messageOf((error as Error).cause ?? error));
  });
  if (answer.status >= 300) throw explainAnswer(service, answer);
  if (answer.body !== '' && answer.headers['content-type']?.includes('html')) throw foreignAnswer(service);
  return answer;
}

export function unreachable({ name, urlVariable }: Service, origin: string, cause: string): RetryLaterError {
  return new RetryLaterError(`Cannot reach ${name} at ${origin} (${cause}): check the network and ${urlVariable}.`);
}

/** For a success that no API would send, such as a proxy's sign-in page. The service may never have seen the request. */
export function foreignAnswer({ name, urlVariable }: Pick<Service, 'name' | 'urlVariable'>): RetryLaterError {
  return new RetryLaterError(`The answer is not ${name}'s: if it keeps happening, check ${urlVariable}.`);
}

export function isRefusal(error: unknown, ...statuses: number[]): error is RefusedError {
  return error instanceof RefusedError && statuses.includes(error.answer.status);
}

/** Null in place of a refusal with one of `statuses`. */
export function unlessMissing<T>(call: Promise<T>, statuses = [404]): Promise<T | null> {
  return call.catch((error: unknown) => (isRefusal(error, ...statuses) ? null : Promise.reject(error)));
}

function retryAfter({ status, headers }: Answer): number | null {
  const asked = Number(headers['retry-after']) * 1000;
  if (asked >= 0 && (status === 429 || status >= 500)) return Math.max(asked, 1000);
  return status === 429 ? MINUTE_MS : null;
}

/** `wait` is for a service that has its own way to announce a rate limit. */
export function explainAnswer(service: Service, answer: Answer, wait = retryAfter(answer)): Error {
  const { status, body } = answer;
  const said = `${service.name} answered ${status} (${truncate(complaints(body).join('; ').replace(/\s+/g, ' '), 300) || 'no reason given'})`;
  if (wait !== null) return new RetryLaterError(`${said}: try again in ${Math.ceil(wait / 1000)} s.`, wait);
  if (status >= 500 || status === 408) return new RetryLaterError(`${said}: try again later.`);
  return new RefusedError(`${said}: ${remedy(service, status)}.`, answer);
}

async function exchange(url: string | URL, init: RequestInit): Promise<Answer> {
  // A redirect would carry the token elsewhere, and turn a write into a read that seems to succeed.
  const response = await fetchFromService(url, {
    ...init,
    redirect: 'manual',
    signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
  });
  const text = await response.text();
  const json = text !== '' && /json/.test(response.headers.get('content-type') ?? '');
  return {
    status: response.status,
    headers: Object.fromEntries(response.headers),
    body: json ? JSON.parse(text) : text,
  };
}

function remedy({ urlVariable, signIn, access }: Service, status: number): string {
  if (status < 400) return `it has moved, so correct ${urlVariable} or the project's name`;
  if (status === 401) return signIn;
  return status === 403 || status === 404 ? access : 'mend what it names, then try again';
}

/** The sentences in an error's body, wherever the service nests them. */
function complaints(body: unknown): string[] {
  if (typeof body === 'string') return [body];
  if (Array.isArray(body)) return body.flatMap(complaints);
  return isRecord(body) ? complaints(body.message ?? Object.values(body)) : [];
}
