import type { Context, MiddlewareHandler } from 'hono';
import { credentialIn, sameSecret } from '../../integrations/webhook/source.ts';
import type { Services } from '../../services/services.ts';
import type { NamedToken } from '../../store/tokens.ts';
import { wantsPage } from '../errors.ts';
import type { Caller } from './caller.ts';
import { findToken } from './named-tokens.ts';
import { proxyCaller } from './proxy.ts';
import { SIGN_IN_PATH, sessionOf } from './session.ts';

const MAIN_TOKEN_HOLDER: Caller = { name: null, role: 'operator' };

function holderOf(token: NamedToken | undefined): Caller | null {
  return token ? { name: token.name, role: token.role, tokenId: token.id } : null;
}

export interface Authenticator {
  byToken(given: string): Promise<Caller | null>;
  /** By its bearer token, else by the proxy's header, else by its session. */
  byRequest(c: Context): Promise<Caller | null>;
}

/** Nothing is cached, so a token that any process revokes fails at its next request. */
export function authenticator({ settings, store }: Services, mainToken: string): Authenticator {
  const byProxy = proxyCaller(settings.config.server.proxy);

  async function byToken(given: string): Promise<Caller | null> {
    return sameSecret(given, mainToken) ? MAIN_TOKEN_HOLDER : holderOf(await findToken(store.tokens, given));
  }

  async function bySession(c: Context): Promise<Caller | null> {
    const session = sessionOf(c, mainToken);
    if (!session) return null;
    return session.tokenId ? holderOf(await store.tokens.find('id', session.tokenId)) : MAIN_TOKEN_HOLDER;
  }

  async function byRequest(c: Context): Promise<Caller | null> {
    const isBearer = /^bearer /i.test(c.req.header('authorization') ?? '');
    const bearer = isBearer ? await byToken(credentialIn(c.req.raw.headers) ?? '') : null;
    return bearer ?? byProxy(c) ?? bySession(c);
  }

  return { byToken, byRequest };
}

export function requireCaller({ byRequest }: Authenticator): MiddlewareHandler {
  return async (c, next) => {
    const caller = await byRequest(c);
    if (caller) {
      c.set('caller', caller);
      return next();
    }
    if (wantsPage(c)) {
      const { pathname, search } = new URL(c.req.url);
      const back =
        c.req.method === 'GET' && pathname + search !== '/' ? `?next=${encodeURIComponent(pathname + search)}` : '';
      return c.redirect(SIGN_IN_PATH + back, 303);
    }
    const error =
      'Send "Authorization: Bearer TOKEN", with WARROOM_TOKEN, the file "token" of the data folder, ' +
      'or a named token that is not revoked.';
    return c.json({ error }, 401, { 'www-authenticate': 'Bearer' });
  };
}
