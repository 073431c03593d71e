import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { hmac, sameSecret } from '../../integrations/webhook/source.ts';

const HOUR_MS = 3_600_000;

/** A link is printed, and so may end up in a log: it lasts for a shift. */
export const LIFETIME_MS = { link: 12 * HOUR_MS, session: 30 * 24 * HOUR_MS };

type Purpose = keyof typeof LIFETIME_MS;

function sign(token: string, purpose: Purpose, expiry: string): string {
  return `${expiry}.${hmac(token, `${purpose}:${expiry}`).toString('base64url')}`;
}

/** Stands in for the token for a while, without giving it away. A new token ends every pass. */
export function issuePass(token: string, purpose: Purpose, now = Date.now()): string {
  return sign(token, purpose, (now + LIFETIME_MS[purpose]).toString(36));
}

export function passHolds(token: string, purpose: Purpose, pass = '', now = Date.now()): boolean {
  const [expiry = ''] = pass.split('.', 1);
  return sameSecret(pass, sign(token, purpose, expiry)) && Number.parseInt(expiry, 36) > now;
}

export const SIGN_IN_PATH = '/sign-in';

/** Cookies ignore ports, so two daemons on one host need two names. */
function cookieName(token: string): string {
  return `warroom-${hmac(token, 'cookie').toString('hex').slice(0, 8)}`;
}

export function signInLink(url: string, token: string): string {
  const link = new URL(`${SIGN_IN_PATH}?pass=${issuePass(token, 'link')}`, url);
  // These mean "every address" to a server, and browsers refuse them.
  if (['0.0.0.0', '[::]'].includes(link.hostname)) link.hostname = 'localhost';
  return link.href;
}

/** A named token's id is part of what signs its sessions, so a cookie cannot be altered into another's. */
function sessionKey(token: string, tokenId: string | undefined): string {
  return tokenId === undefined ? token : hmac(token, `named:${tokenId}`).toString('hex');
}

/** The browser's session, with the id of the named token that opened it, if one did. */
export function sessionOf(c: Context, token: string): { tokenId?: string } | null {
  const [pass, tokenId] = (getCookie(c, cookieName(token)) ?? '').split('~');
  return passHolds(sessionKey(token, tokenId), 'session', pass) ? { tokenId } : null;
}

/** `Lax`, so that a link in a chat opens its page; the cross-site guard refuses every change from elsewhere. */
export function startSession(c: Context, token: string, secure: boolean, tokenId?: string): void {
  const options = { httpOnly: true, sameSite: 'Lax', secure, path: '/', maxAge: LIFETIME_MS.session / 1000 } as const;
  const pass = issuePass(sessionKey(token, tokenId), 'session');
  setCookie(c, cookieName(token), tokenId ? `${pass}~${tokenId}` : pass, options);
}

export function endSession(c: Context, token: string): void {
  deleteCookie(c, cookieName(token), { path: '/' });
}
