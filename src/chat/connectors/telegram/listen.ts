import { type Api, GrammyError } from 'grammy';
import { z } from 'zod';
import { RetryLaterError, UsageError } from '../../../domain/errors.ts';
import type { Session } from '../shared/driver.ts';
import { CATCH_UP_MS, readJson } from '../shared/inbound.ts';
import { pause } from '../shared/rate-limits.ts';
import { explained } from './errors.ts';
import { readMessage } from './messages.ts';

export const POLL_SECONDS = 25;
/** For a server that answers at once instead of holding the poll. */
const SHORTEST_POLL_MS = 250;

const cursorSchema = z.object({ bot: z.number(), offset: z.number(), at: z.number() });

/** grammY declares a polyfill's type, and takes the real one. */
type Signal = Parameters<Api['getMe']>[0];

async function explainConflict(api: Api, signal: Signal, error: unknown): Promise<never> {
  if (!(error instanceof GrammyError && error.error_code === 409)) throw error;
  // Deleting the webhook would silently cut off whatever program set it.
  if ((await api.getWebhookInfo(signal)).url) {
    throw new UsageError('The Telegram bot has a webhook: remove it with deleteWebhook, or use another bot.');
  }
  throw new RetryLaterError('Another program is polling the Telegram bot: stop it, or use another bot.');
}

/** Asking from an offset confirms every update before it, so that is done only once they are stored. */
export async function listen(api: Api, session: Session): Promise<void> {
  const signal = session.signal as unknown as Signal;
  const bot = await explained(api.getMe(signal), 'the token');
  // After a quiet week Telegram numbers updates afresh, and an old offset could confirm some that nobody has seen.
  const saved = readJson(cursorSchema, session.cursor);
  let offset = saved?.bot === bot.id && Date.now() - saved.at < CATCH_UP_MS ? saved.offset : undefined;

  for (let timeout = 0; !session.signal.aborted; timeout = POLL_SECONDS) {
    const began = Date.now();
    const poll = api.getUpdates({ offset, timeout, allowed_updates: ['message'] }, signal);
    const updates = await explained(
      poll.catch((error: unknown) => explainConflict(api, signal, error)),
      'the poll',
    );
    session.connected();
    offset = undefined;
    for (const update of updates) {
      const message = update.message && readMessage(update.message, bot);
      if (message) await session.deliver(message);
      offset = update.update_id + 1;
      await session.saveCursor(JSON.stringify({ bot: bot.id, offset, at: Date.now() }));
    }
    if (updates.length === 0 && timeout > 0)
      await pause(Math.max(0, began + SHORTEST_POLL_MS - Date.now()), session.signal);
  }
}
