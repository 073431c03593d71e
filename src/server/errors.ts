import type { Context } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { isOutage } from '../daemon/connection.ts';
import { ConflictError, NotFoundError, UsageError } from '../domain/errors.ts';
import type { Services } from '../services/services.ts';

export interface Failure {
  status: ContentfulStatusCode;
  message: string;
}

/** Whether a browser is navigating, rather than a program asking. */
export function wantsPage(c: Context): boolean {
  return c.req.header('accept')?.includes('text/html') ?? false;
}

/** Only a message that was written for users is shown. Any other is logged. */
export function failureOf({ log, redact }: Pick<Services, 'log' | 'redact'>, err: Error, c: Context): Failure {
  const message = redact(err.message);
  if (err instanceof HTTPException) return { status: err.status, message };
  if (err instanceof ConflictError) return { status: 409, message };
  if (err instanceof UsageError) return { status: err instanceof NotFoundError ? 404 : 400, message };
  if (isOutage(err)) return { status: 503, message };
  log.error({ err, path: c.req.path }, 'A request failed.');
  return { status: 500, message: "warroom could not answer: the daemon's log says why." };
}
