import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { nameKey } from '../../domain/access.ts';
import { parseJson } from '../../domain/text.ts';
import { type Caller, NAME_FIELDS } from './caller.ts';

export const READS = ['GET', 'HEAD'];

export const VIEWER_REFUSAL = 'You are a viewer, and can only read: ask an operator to do this.';

/** It goes by the method, so it covers every route. Hence no GET may change anything. */
export const requireOperatorToWrite: MiddlewareHandler = (c, next) => {
  if (READS.includes(c.req.method) || c.get('caller')?.role === 'operator') return next();
  throw new HTTPException(403, { message: VIEWER_REFUSAL });
};

/** Why the caller may not send `input`, if it has a name and `input` gives another. */
export function whyNotOwnName({ name }: Caller, input: unknown): string | null {
  if (name === null) return null;
  const field = NAME_FIELDS.find((key) => {
    const given = (input as Record<string, unknown> | null | undefined)?.[key];
    return typeof given === 'string' && given.trim() !== '' && nameKey(given) !== nameKey(name);
  });
  return field ? `You are signed in as ${name}, and cannot act under another name: leave out "${field}".` : null;
}

/** It reads the JSON or the form of every request, so it covers every route. */
export const requireOwnName: MiddlewareHandler = async (c, next) => {
  const caller = c.get('caller');
  if (!caller?.name || READS.includes(c.req.method)) return next();
  const body = await c.req.raw.clone().text();
  const json = parseJson(body);
  // The API takes only JSON, whose text may hold anything, "&by=" included.
  const isForApi = /^\/(?:api\/|mcp$)/.test(c.req.path);
  const fields = isForApi ? [] : [...new URLSearchParams(body)].map(([key, value]) => ({ [key]: value }));
  const message = [json, ...fields].map((input) => whyNotOwnName(caller, input)).find(Boolean);
  if (message) throw new HTTPException(403, { message });
  return next();
};
