import { WebAPIHTTPError, WebAPIPlatformError, WebAPIRateLimitedError, WebAPIRequestError } from '@slack/web-api';
import { UsageError } from '../../../domain/errors.ts';
import { foreignAnswer, NoAnswerError, RateLimitedError, source, unreachable } from '../shared/errors.ts';

const LIMITED = ['ratelimited', 'rate_limited'];
const BROKEN = ['internal_error', 'fatal_error', 'service_unavailable', 'request_timeout'];
const BAD_TOKEN = [
  'invalid_auth',
  'not_authed',
  'account_inactive',
  'token_revoked',
  'token_expired',
  'not_allowed_token_type',
];
const CHECK_URL = `check ${source('SLACK_API_URL', 'apiUrl')}`;

const TOKEN_REMEDIES = {
  bot: `put the app's bot token (xoxb-) in ${source('SLACK_BOT_TOKEN', 'botToken')}`,
  app: `put an app-level token (xapp-) with the scope connections:write in ${source('SLACK_APP_TOKEN', 'appToken')}`,
};

type TokenKind = keyof typeof TOKEN_REMEDIES;

export function missingAppToken(): UsageError {
  return new UsageError(`Without Socket Mode the bot can only send: ${TOKEN_REMEDIES.app}.`);
}

function remedy({ data }: WebAPIPlatformError, token: TokenKind): string {
  if (BAD_TOKEN.includes(data.error)) return TOKEN_REMEDIES[token];
  switch (data.error) {
    case 'missing_scope':
      return `give the app the scope ${'needed' in data ? data.needed : 'that it lacks'} and install it again`;
    case 'not_in_channel':
    case 'channel_not_found':
      return "check the channel's name or id, and invite the app to it";
    case 'is_archived':
      return 'choose a channel that is not archived';
    case 'thread_not_found':
    case 'message_not_found':
      return "check the message's id";
    case 'invalid_name':
      return "give the emoji's name, such as eyes";
    default:
      return "check the app's and the channel's settings";
  }
}

/** The SDK's error as one of ours. `what` completes "Slack refused". */
export function explain(error: unknown, what: string, token: TokenKind = 'bot'): unknown {
  if (error instanceof WebAPIRateLimitedError) return new RateLimitedError('Slack', error.retryAfter * 1000);
  if (error instanceof WebAPIRequestError) return unreachable('Slack', error.original);
  if (error instanceof WebAPIHTTPError) {
    return error.statusCode >= 500
      ? new NoAnswerError(`Slack answered ${error.statusCode}: try again later.`)
      : new UsageError(`Slack answered ${error.statusCode}: ${CHECK_URL}.`);
  }
  if (!(error instanceof WebAPIPlatformError)) return error;
  const code = error.data.error;
  // The SDK puts a body that is not JSON here.
  if (!/^\w{1,80}$/.test(code ?? '')) return foreignAnswer('Slack');
  if (LIMITED.includes(code)) return new RateLimitedError('Slack', 2000);
  if (BROKEN.includes(code)) return new NoAnswerError(`Slack answered ${code}: try again later.`);
  return new UsageError(`Slack refused ${what} (${code}): ${remedy(error, token)}.`);
}

export function explained<T>(request: Promise<T>, what: string, token?: TokenKind): Promise<T> {
  return request.catch((error: unknown) => Promise.reject(explain(error, what, token)));
}
