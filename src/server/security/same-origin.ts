import type { Context, MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';

const READS = ['GET', 'HEAD'];

/** A browser says where a request comes from in one of two headers. Any other client sends neither. */
function comesFromElsewhere(c: Context, publicUrl: string | undefined): boolean {
  const site = c.req.header('sec-fetch-site');
  // Not `same-site`, which takes in every other port of this host.
  if (site) return site !== 'same-origin' && site !== 'none';
  const origin = c.req.header('origin');
  if (!origin) return false;
  const own = [c.req.url, publicUrl].flatMap((url) => (url ? new URL(url).host : []));
  return !URL.canParse(origin) || !own.includes(new URL(origin).host);
}

/** Refuses any change that another site's page asks for. Such a page cannot read answers, as there is no CORS. */
export function requireSameOrigin(publicUrl: string | undefined): MiddlewareHandler {
  return (c, next) => {
    if (READS.includes(c.req.method) || !comesFromElsewhere(c, publicUrl)) return next();
    throw new HTTPException(403, { message: "Another site sent this request: make it from warroom's own pages." });
  };
}
