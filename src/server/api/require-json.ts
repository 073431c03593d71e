import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { UsageError } from '../../domain/errors.ts';

/** The validators refuse these too, but without saying what to do. */
export const requireJson: MiddlewareHandler = async (c, next) => {
  const body = await c.req.text();
  if (body === '') return next();
  if (!/^application\/([\w.-]+\+)?json\b/i.test(c.req.header('content-type') ?? '')) {
    throw new HTTPException(415, { message: 'The API takes JSON: send it with "Content-Type: application/json".' });
  }
  try {
    JSON.parse(body);
  } catch {
    throw new UsageError('The body is not valid JSON: check its quotes, commas and brackets.');
  }
  return next();
};
