import type { ErrorHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Logger } from 'pino';
import { isOutage } from '../daemon/dispatcher.ts';
import { UsageError } from '../domain/errors.ts';

export class NotFoundError extends UsageError {}

/** Every error as `{ error }`. Only a message that was written for users is shown. */
export function answerErrors(log: Logger, redact: (text: string) => string): ErrorHandler {
  return (err, c) => {
    const body = { error: redact(err.message) };
    if (err instanceof HTTPException) return c.json(body, err.status);
    if (err instanceof UsageError) return c.json(body, err instanceof NotFoundError ? 404 : 400);
    if (isOutage(err)) return c.json(body, 503);
    log.error({ err, path: c.req.path }, 'A request failed.');
    return c.json({ error: "warroom could not answer: the daemon's log says why." }, 500);
  };
}
