import { isIP } from 'node:net';
import type { Context, MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Config } from '../../config/schema.ts';
import type { Services } from '../../services/services.ts';
import { limitBody } from '../body-limit.ts';
import { authenticator, requireCaller } from './authenticate.ts';
import { READS, requireOperatorToWrite, requireOwnName } from './permissions.ts';
import { endOnRevocation } from './revocation.ts';

/** Nothing inline and nothing from elsewhere, so text that escaped its escaping could neither run nor call out. */
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'font', 'connect'].map((kind) => `${kind}-src 'self'`),
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
];

const HEADERS = Object.entries({
  'cache-control': 'no-store',
  'content-security-policy': POLICY.join('; '),
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  // With `no-referrer`, a browser would send `Origin: null` with the dashboard's own forms.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
});

/** A route may set one of these itself. */
const protectiveHeaders: MiddlewareHandler = async (c, next) => {
  await next();
  const { headers } = c.res;
  for (const [name, value] of HEADERS) if (!headers.has(name)) headers.set(name, value);
};

/** Health tells nothing, and the other two check a signature or a key of their own. */
const SELF_GUARDED = /^\/(?:healthz$|readyz$|webhooks\/|chat\/)/;
/** The sign-in page, and the styles and scripts that it needs. */
const BEFORE_SIGN_IN = /^\/(?:sign-in$|assets\/)/;
/** MCP reads by POST too, so its server decides for each tool. */
const VIEWER_MAY_POST = /^\/(?:sign-out|mcp)$/;

/** DNS rebinding needs a name that the attacker controls, so addresses and the operator's own names are safe. */
function requireKnownHost({ host, url, otherHosts }: Config['server']): MiddlewareHandler {
  const names = ['localhost', host, ...otherHosts, ...(url ? [new URL(url).hostname] : [])];
  const known = new Set(names.map((name) => name.toLowerCase()));
  return (c, next) => {
    const { hostname } = new URL(c.req.url);
    if (known.has(hostname) || isIP(hostname.replace(/^\[|\]$/g, ''))) return next();
    const message = `warroom does not answer to the name "${hostname}": put it in server.url or server.otherHosts.`;
    throw new HTTPException(403, { message });
  };
}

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
function requireSameOrigin(publicUrl: string | undefined): MiddlewareHandler {
  return (c, next) => {
    if (READS.includes(c.req.method) || !comesFromElsewhere(c, publicUrl)) return next();
    throw new HTTPException(403, { message: "Another site sent this request: make it from warroom's own pages." });
  };
}

function unless(paths: RegExp[], guard: MiddlewareHandler): MiddlewareHandler {
  return (c, next) => (paths.some((path) => path.test(c.req.path)) ? next() : guard(c, next));
}

/** They cover every path that is not named above, so a new route is closed from the start. */
export function guards(services: Services, token: string): MiddlewareHandler[] {
  const { server } = services.settings.config;
  return [
    protectiveHeaders,
    unless([SELF_GUARDED], requireKnownHost(server)),
    unless([SELF_GUARDED], requireSameOrigin(server.url)),
    unless([SELF_GUARDED, BEFORE_SIGN_IN], requireCaller(authenticator(services, token))),
    unless([SELF_GUARDED, BEFORE_SIGN_IN, VIEWER_MAY_POST], requireOperatorToWrite),
    unless([SELF_GUARDED], limitBody),
    requireOwnName,
    endOnRevocation(services.store.tokens),
  ];
}
