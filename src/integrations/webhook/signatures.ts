import { createHash, createHmac, timingSafeEqual } from 'node:crypto';

function sha256(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

/** Compares in constant time. Hashing first hides the secret's length too. */
export function sameSecret(given: string | null | undefined, expected: string): boolean {
  return typeof given === 'string' && timingSafeEqual(sha256(given), sha256(expected));
}

export function hmac(key: string | Buffer, ...parts: (string | Buffer)[]): Buffer {
  return parts.reduce((mac, part) => mac.update(part), createHmac('sha256', key)).digest();
}

/** Whether `given` is `prefix` and the hex HMAC-SHA256 of `body`. */
export function isHexSignature(given: string | null, secret: string, body: Buffer, prefix = ''): boolean {
  return sameSecret(given?.trim().toLowerCase(), prefix + hmac(secret, body).toString('hex'));
}

/** The bearer token, or the password of basic authentication. */
export function credentialIn(headers: Headers): string | null {
  const [, scheme = '', value = ''] = /^(\w+) +(.+)$/.exec(headers.get('authorization') ?? '') ?? [];
  if (scheme.toLowerCase() === 'bearer') return value;
  if (scheme.toLowerCase() !== 'basic') return null;
  const pair = Buffer.from(value, 'base64').toString();
  return pair.slice(pair.indexOf(':') + 1);
}
