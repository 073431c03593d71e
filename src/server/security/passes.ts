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
