import { z } from 'zod';
import { UsageError } from '../../../domain/errors.ts';
import { firstLine, truncate } from '../../../domain/text.ts';
import { NoAnswerError, RateLimitedError, source } from '../shared/errors.ts';

const CODES = { user: -1, network: -3, untrustedKey: -4, rateLimit: -5, invalidParams: -32602, internal: -32603 };
/** Signal does not always say how long. */
const DEFAULT_WAIT_SECONDS = 60;

export const resultsSchema = z.array(
  z.object({
    type: z.string(),
    recipientAddress: z.object({ uuid: z.string().nullish() }).optional(),
    retryAfterSeconds: z.number().optional(),
  }),
);

export const errorSchema = z.object({
  code: z.number(),
  message: z.string().nullish(),
  data: z
    .object({ response: z.object({ results: resultsSchema }) })
    .nullish()
    .catch(null),
});

export function notSignal(): UsageError {
  return new UsageError(`The answer is not signal-cli's: check ${source('SIGNAL_API_URL', 'apiUrl')}.`);
}

export function unknownAccount(): UsageError {
  const where = source('SIGNAL_ACCOUNT', 'account');
  return new UsageError(
    `signal-cli does not have the account: register or link it there, and put its number in ${where}.`,
  );
}

/** The reason why a message reached none of its recipients, if that is one that passes. */
export function passingFailure(results: z.infer<typeof resultsSchema>): Error | undefined {
  if (results.some(({ type }) => type === 'NETWORK_FAILURE')) {
    return new NoAnswerError('signal-cli cannot reach Signal: check its network.');
  }
  const limited = results.filter(({ type }) => type === 'RATE_LIMIT_FAILURE');
  const waits = limited.map(({ retryAfterSeconds = DEFAULT_WAIT_SECONDS }) => retryAfterSeconds * 1000);
  return waits.length > 0 ? new RateLimitedError('Signal', Math.max(...waits)) : undefined;
}

export function explain({ code, message, data }: z.infer<typeof errorSchema>): Error {
  const passing = passingFailure(data?.response.results ?? []);
  if (passing) return passing;
  const reason = truncate(firstLine(message ?? String(code)), 120);
  switch (code) {
    case CODES.rateLimit:
      return new RateLimitedError('Signal', DEFAULT_WAIT_SECONDS * 1000);
    case CODES.network:
    case CODES.internal:
      return new NoAnswerError(`signal-cli failed (${reason}): see its log, and try again later.`);
    case CODES.invalidParams:
      return unknownAccount();
    case CODES.untrustedKey:
      return new UsageError('The safety number of the recipient has changed: verify it, and run signal-cli trust.');
    case CODES.user:
      return new UsageError(`signal-cli refused (${reason}): check the number or the group's id.`);
    default:
      return new UsageError(`signal-cli refused (${reason}): update it.`);
  }
}
