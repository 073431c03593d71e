import { WebAPIHTTPError, WebAPIPlatformError, WebAPIRateLimitedError, WebAPIRequestError } from '@slack/web-api';
import { messageOf, UsageError } from '../domain/errors.ts';
import { RetryLaterError } from '../domain/retry-later.ts';

const PASSING = [
  'ratelimited',
  'rate_limited',
  'internal_error',
  'fatal_error',
  'service_unavailable',
  'request_timeout',
];
const BAD_TOKEN = ['invalid_auth', 'not_authed', 'account_inactive', 'token_revoked', 'token_expired'];

function remedy({ data }: WebAPIPlatformError): string {
  if (BAD_TOKEN.includes(data.error)) return "set SLACK_BOT_TOKEN to the app's bot token";
  switch (data.error) {
    case 'missing_scope':
      return `give the app the scope ${'needed' in data ? data.needed : 'that it lacks'} and install it again`;
    case 'not_in_channel':
    case 'channel_not_found':
      return "check the channel's name or id, and invite the app to it";
    case 'is_archived':
      return 'choose a channel that is not archived';
    default:
      return "check the app's and the channel's settings";
  }
}

/** The SDK's error as one of ours: a RetryLaterError if waiting may help, else a UsageError. */
export function explain(error: unknown, channel: string): unknown {
  if (error instanceof WebAPIRateLimitedError) {
    return new RetryLaterError(
      `Slack's rate limit was reached: try again in ${error.retryAfter} s.`,
      error.retryAfter * 1000,
    );
  }
  if (error instanceof WebAPIRequestError) {
    return new RetryLaterError(
      `Cannot reach Slack (${messageOf(error.original)}): check the network and SLACK_API_URL.`,
    );
  }
  if (error instanceof WebAPIHTTPError) {
    return error.statusCode >= 500
      ? new RetryLaterError(`Slack answered ${error.statusCode}: try again later.`)
      : new UsageError(`Slack answered ${error.statusCode}: check SLACK_API_URL.`);
  }
  if (!(error instanceof WebAPIPlatformError)) return error;
  return PASSING.includes(error.data.error)
    ? new RetryLaterError(`Slack answered ${error.data.error}: try again later.`)
    : new UsageError(`Slack refused the post to ${channel} (${error.data.error.slice(0, 80)}): ${remedy(error)}.`);
}
