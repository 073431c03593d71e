import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRedactor, findSecrets } from '../../src/domain/redact.ts';

// Assembled here so that no scanner takes this file for a leak.
const filler = (length) => 'A1b2C3d4'.repeat(20).slice(0, length);
const keyFile = ['-----BEGIN RSA PRIVATE', 'KEY-----\n'].join(' ') + `${filler(64)}\n`.repeat(3);
const shapes = {
  'GitHub token': `ghp_${filler(36)}`,
  'Slack token': `xoxb-1234-${filler(24)}`,
  'model API key': `sk-ant-api03-${filler(60)}`,
  'Google API key': `AIza${filler(35)}`,
  'AWS access key': `AKIA${filler(16).toUpperCase()}`,
  'Stripe key': `sk_live_${filler(24)}`,
  'JSON web token': `eyJ${filler(20)}.eyJ${filler(20)}.${filler(30)}`,
};

test.each(Object.entries(shapes))('finds and hides a %s', (kind, value) => {
  expect(findSecrets(`key = "${value}";`)).toEqual([{ kind, value, index: 7 }]);
  expect(createRedactor({})(`key = "${value}";`)).toBe('key = "[redacted]";');
});

test('hides a private key and keeps the lines around it where they were', () => {
  const text = `before\n${keyFile}-----END RSA PRIVATE KEY-----\nafter`;
  expect(createRedactor({})(text)).toBe('before\n[redacted]\n\n\n\n\nafter');
});

test('hides a private key that a diff deletes', () => {
  const diff = `${keyFile}-----END RSA PRIVATE KEY-----`.replace(/^/gm, '-');
  expect(createRedactor({})(diff).trim()).toBe('-[redacted]');
});

test('hides a password in a URL, and a configured one wherever it appears', () => {
  const redact = createRedactor({ SHOP_DB: 'postgres://app:p%40ss-w0rd@db/shop' });
  expect(redact('redis://:a@b@cache:6379/0')).toBe('redis://:[redacted]@cache:6379/0');
  expect(redact('tried p@ss-w0rd')).toBe('tried [redacted]');
});

test('leaves ordinary code and settings alone', () => {
  const env = { MAX_TOKENS: '2000000000', DB_PASSWORD: 'postgres', PWD: '/srv/shop', TOKEN_FILE: '/run/token' };
  const text = `postgres 2000000000 /srv/shop /run/token task-${filler(40)} db://app:\${pw}@host http://host:80/@me`;
  expect(createRedactor(env)(text)).toBe(text);
});

test('secrets that overlap leave nothing behind', () => {
  expect(createRedactor({ A_KEY: 'one-two-3', B_KEY: 'two-3-four' })('<one-two-3-four>')).toBe('<[redacted]>');
});

test('the value of a secret variable never survives, in plain text, JSON or a URL', () => {
  const value = fc.string({ minLength: 6 }).map((text) => `S${text}9`);
  fc.assert(
    fc.property(value, fc.string(), (secret, around) => {
      const redact = createRedactor({ SERVICE_TOKEN: secret });
      for (const spelling of [secret, JSON.stringify(secret).slice(1, -1), encodeURIComponent(secret)]) {
        expect(redact(around + spelling + around)).not.toContain(spelling);
      }
    }),
  );
});
