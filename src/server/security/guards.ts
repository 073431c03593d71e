import type { MiddlewareHandler } from 'hono';
import type { Config } from '../../config/schema.ts';
import { limitBody } from '../body-limit.ts';
import { protectiveHeaders } from './headers.ts';
import { requireKnownHost } from './known-host.ts';
import { requireSameOrigin } from './same-origin.ts';
import { requireToken } from './token.ts';

/** Health tells nothing, and the other two check a signature or a key of their own. */
const SELF_GUARDED = /^\/(?:healthz$|readyz$|webhooks\/|chat\/)/;
/** The sign-in page, and the styles and scripts that it needs. */
const BEFORE_SIGN_IN = /^\/(?:sign-in$|assets\/)/;

function unless(paths: RegExp[], guard: MiddlewareHandler): MiddlewareHandler {
  return (c, next) => (paths.some((path) => path.test(c.req.path)) ? next() : guard(c, next));
}

/** They cover every path that is not named above, so a new route is closed from the start. */
export function guards(server: Config['server'], token: string): MiddlewareHandler[] {
  return [
    protectiveHeaders,
    unless([SELF_GUARDED], requireKnownHost(server)),
    unless([SELF_GUARDED], requireSameOrigin(server.url)),
    unless([SELF_GUARDED, BEFORE_SIGN_IN], requireToken(token)),
    unless([SELF_GUARDED], limitBody),
  ];
}
