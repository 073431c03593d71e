import type { Context, MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { UsageError } from '../domain/errors.ts';
import { MAX_BODY_BYTES, MAX_NESTING, mebibytes, nestsTooDeep } from '../domain/limits.ts';
import { parseJson } from '../domain/text.ts';
import { readAtMost } from '../text/read-at-most.ts';

/** The raw body. One that is too large is refused as soon as that shows, and the rest is never held. */
export async function readBody(request: Request, limit: number): Promise<Buffer> {
  const tooLarge = (): Error => new HTTPException(413, { message: `The body is over ${mebibytes(limit)}: send less.` });
  const declared = request.headers.get('content-length');
  if (Number(declared) > limit) throw tooLarge();
  // Node reads no further than a declared length.
  if (declared !== null || !request.body) return Buffer.from(await request.arrayBuffer());
  const body = await readAtMost(request.body.values({ preventCancel: true }), limit);
  if (!body) throw tooLarge();
  return body;
}

/** The body of any request but a webhook, which may be larger and is parsed only once its signature holds. */
export async function readApiBody(request: Request): Promise<Buffer> {
  const body = await readBody(request, MAX_BODY_BYTES);
  // What is not JSON is a form, or a mistake that the route will name.
  const isTooDeep = nestsTooDeep(parseJson(new TextDecoder().decode(body)));
  if (isTooDeep) throw new UsageError(`The body is nested more than ${MAX_NESTING} levels deep: flatten it.`);
  return body;
}

/** Hono's own limit cannot copy the Node adapter's requests, unless that may replace the global Request. */
export const limitBody: MiddlewareHandler = async (c, next) => {
  const { url, method, headers } = c.req.raw;
  if (method !== 'GET' && method !== 'HEAD') {
    c.req.raw = new Request(url, { method, headers, body: new Uint8Array(await readApiBody(c.req.raw)) });
  }
  await next();
};

/** Whatever the content type says, since `curl -d` calls its JSON a form. No body is an empty object. */
export async function readJson(c: Context): Promise<unknown> {
  const body = await readApiBody(c.req.raw);
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(body).trim() || '{}');
  } catch {
    throw new UsageError('The body is not JSON: send an object, in UTF-8.');
  }
}
