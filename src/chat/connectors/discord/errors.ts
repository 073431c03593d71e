import { GatewayCloseCodes, RESTJSONErrorCodes } from '@discordjs/core';
import { DiscordAPIError, HTTPError, RateLimitError } from '@discordjs/rest';
import { UsageError } from '../../../domain/errors.ts';
import { truncate } from '../../../domain/text.ts';
import { NoAnswerError, RateLimitedError, source, unreachable } from '../shared/errors.ts';

const TOKEN_REMEDY = `put the token from the application's Bot page in ${source('DISCORD_BOT_TOKEN', 'botToken')}`;
const CHECK_URL = `check ${source('DISCORD_API_URL', 'apiUrl')}`;

function remedy({ status, code }: DiscordAPIError): string {
  if (status === 401) return TOKEN_REMEDY;
  if (status === 403) return 'let the bot view the channel, read its history, send messages and add reactions';
  if (code === RESTJSONErrorCodes.UnknownEmoji) return 'give the emoji itself, such as 👀';
  if (!code) return CHECK_URL;
  return "check the channel's and the message's id, and add the bot to the server";
}

/** The library's error as one of ours. `what` completes "Discord refused". */
export function explain(error: unknown, what: string): Error {
  if (error instanceof RateLimitError)
    return new RateLimitedError('Discord', Math.max(error.retryAfter, error.timeToReset));
  if (error instanceof HTTPError) return new NoAnswerError(`Discord answered ${error.status}: try again later.`);
  if (!(error instanceof DiscordAPIError)) return unreachable('Discord', error);
  return new UsageError(
    `Discord refused ${what} (${truncate(error.message.replace(/\s+/g, ' '), 120)}): ${remedy(error)}.`,
  );
}

/** Undefined for a close that connecting again can mend. */
export function explainClose(code: number | undefined): UsageError | undefined {
  switch (code) {
    case GatewayCloseCodes.AuthenticationFailed:
      return new UsageError(`Discord refused the token: ${TOKEN_REMEDY}.`);
    case GatewayCloseCodes.DisallowedIntents:
      return new UsageError(
        "Discord does not let the bot read messages: turn on Message Content Intent on the application's Bot page.",
      );
    case GatewayCloseCodes.ShardingRequired:
      return new UsageError('The Discord bot is in too many servers for one connection: use another bot.');
    default:
      return undefined;
  }
}
