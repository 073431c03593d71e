import { isIP } from 'node:net';
import type { MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Config } from '../../config/schema.ts';

/** DNS rebinding needs a name that the attacker controls, so addresses and the operator's own names are safe. */
export function requireKnownHost({ host, url, otherHosts }: Config['server']): MiddlewareHandler {
  const names = ['localhost', host, ...otherHosts, ...(url ? [new URL(url).hostname] : [])];
  const known = new Set(names.map((name) => name.toLowerCase()));
  return (c, next) => {
    const { hostname } = new URL(c.req.url);
    if (known.has(hostname) || isIP(hostname.replace(/^\[|\]$/g, ''))) return next();
    const message = `warroom does not answer to the name "${hostname}": put it in server.url or server.otherHosts.`;
    throw new HTTPException(403, { message });
  };
}
