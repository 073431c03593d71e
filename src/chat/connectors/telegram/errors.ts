import { GrammyError, HttpError } from 'grammy';
import { UsageError } from '../../../domain/errors.ts';
import { truncate } from '../../../domain/text.ts';
import { NoAnswerError, RateLimitedError, source, unreachable } from '../shared/errors.ts';

function remedy({ error_code: code, parameters, method }: GrammyError): string {
  // A token of the wrong form makes a path that does not exist.
  if (code === 401 || code === 404)
    return `put the token from @BotFather in ${source('TELEGRAM_BOT_TOKEN', 'botToken')}`;
  if (parameters.migrate_to_chat_id) return `use the group's new id, ${parameters.migrate_to_chat_id}`;
  if (method === 'setMessageReaction') return "check the message's id, and use an emoji that the chat allows";
  return "check the chat's id, and add the bot to the group or have the person start a chat with it";
}

function explain(error: unknown, what: string): unknown {
  if (error instanceof HttpError) return unreachable('Telegram', error.error);
  if (!(error instanceof GrammyError)) return error;
  const { error_code: code, description, parameters } = error;
  if (!code) return new UsageError(`The answer is not Telegram's: check ${source('TELEGRAM_API_URL', 'apiUrl')}.`);
  if (code === 429) return new RateLimitedError('Telegram', (parameters.retry_after ?? 2) * 1000);
  if (code >= 500) return new NoAnswerError(`Telegram answered ${code}: try again later.`);
  return new UsageError(`Telegram refused ${what} (${truncate(String(description), 120)}): ${remedy(error)}.`);
}

/** `what` completes "Telegram refused". */
export function explained<T>(request: Promise<T>, what: string): Promise<T> {
  return request.catch((error: unknown) => Promise.reject(explain(error, what)));
}
