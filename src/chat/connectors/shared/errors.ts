import { RetryLaterError, UsageError } from '../../../domain/errors.ts';
import { truncate } from '../../../domain/text.ts';

/** The platform did nothing, and said how long to wait. */
export class RateLimitedError extends RetryLaterError {
  constructor(platform: string, waitMs: number) {
    super(`${platform}'s rate limit was reached: try again in ${Math.ceil(waitMs / 1000)} s.`, waitMs);
  }
}

/** The request may or may not have taken effect. */
export class NoAnswerError extends RetryLaterError {}

const NEVER_LEFT = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT|ERR_TLS_\w+|\w*CERT\w*)$/;

function codeOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  return 'code' in error && typeof error.code === 'string' ? error.code : codeOf(error.cause);
}

/** Where a setting comes from, for warroom's own bot and for an account's. */
export function source(variable: string, field: string): string {
  return `${variable}, or the connection's ${field}`;
}

/** It gives the error's code and not its message, which may quote a URL or a header with the token in it. */
export function unreachable(platform: string, error: unknown): RetryLaterError {
  const code = codeOf(error) ?? 'no answer';
  const url = source(`${platform.toUpperCase()}_API_URL`, 'apiUrl');
  const message = `Cannot reach ${platform} (${code}): check the network and ${url}.`;
  return NEVER_LEFT.test(code) ? new RetryLaterError(message) : new NoAnswerError(message);
}

/** A wrong URL gives this every time, and a proxy's error page now and then. */
export function foreignAnswer(platform: string): NoAnswerError {
  const url = source(`${platform.toUpperCase()}_API_URL`, 'apiUrl');
  return new NoAnswerError(`The answer is not ${platform}'s: if it keeps happening, check ${url}.`);
}

/** Refuses an id that does not have the platform's form, before it gets into a request. */
export function checkedId(id: string, form: RegExp, what: string): string {
  if (form.test(id)) return id;
  throw new UsageError(`${JSON.stringify(truncate(id, 80))} is not ${what}: use one that came with a message.`);
}
