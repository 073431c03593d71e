import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';

const MIB = 1024 * 1024;

/** The raw body. One that is too large is refused as soon as that shows, and the rest is never held. */
export async function readBody(request: Request, limitMiB: number): Promise<Buffer> {
  const tooLarge = (): Error => new HTTPException(413, { message: `The body is over ${limitMiB} MiB: send less.` });
  const declared = request.headers.get('content-length');
  if (Number(declared) > limitMiB * MIB) throw tooLarge();
  // Node reads no further than a declared length.
  if (declared !== null) return Buffer.from(await request.arrayBuffer());
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > limitMiB * MIB) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Hono's own limit cannot copy the Node adapter's requests, unless that may replace the global Request. */
export function limitBody(limitMiB: number): MiddlewareHandler {
  return async (c, next) => {
    const { url, method, headers } = c.req.raw;
    if (method !== 'GET' && method !== 'HEAD') {
      c.req.raw = new Request(url, { method, headers, body: new Uint8Array(await readBody(c.req.raw, limitMiB)) });
    }
    await next();
  };
}
