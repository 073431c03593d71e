import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { MiddlewareHandler } from 'hono';
import type { Settings } from '../../config/settings.ts';
import { credentialIn, sameSecret } from '../../integrations/webhook/source.ts';
import { writeAtomically } from '../../store/shared/write-atomically.ts';
import { wantsPage } from '../errors.ts';
import { hasSession, SIGN_IN_PATH } from './session.ts';

export function tokenFile({ home }: Pick<Settings, 'home'>): string {
  return join(home, 'token');
}

/** WARROOM_TOKEN, or else the data folder's own, which is made at the first call. */
export async function ensureToken(settings: Pick<Settings, 'env' | 'home'>): Promise<string> {
  const file = tokenFile(settings);
  const known = (settings.env.WARROOM_TOKEN ?? (existsSync(file) ? await readFile(file, 'utf8') : '')).trim();
  if (known) return known;
  const token = randomBytes(32).toString('base64url');
  await writeAtomically(file, `${token}\n`, { mode: 0o600 });
  return token;
}

/** Takes the token itself, or the session of a browser that has shown it. */
export function requireToken(token: string): MiddlewareHandler {
  return async (c, next) => {
    const isBearer = /^bearer /i.test(c.req.header('authorization') ?? '');
    if (isBearer && sameSecret(credentialIn(c.req.raw.headers), token)) return next();
    if (hasSession(c, token)) return next();
    if (wantsPage(c)) {
      const { pathname, search } = new URL(c.req.url);
      const back = c.req.method === 'GET' && pathname !== '/' ? `?next=${encodeURIComponent(pathname + search)}` : '';
      return c.redirect(SIGN_IN_PATH + back, 303);
    }
    const error = 'Send "Authorization: Bearer TOKEN", with WARROOM_TOKEN or the file "token" of the data folder.';
    return c.json({ error }, 401, { 'www-authenticate': 'Bearer' });
  };
}
