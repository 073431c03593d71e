import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseConfig } from '../../../src/config/parse-config.ts';
import { isPrivate, valuesIn } from '../../../src/workspace/environment/file-values.ts';
import { parseNetrc } from '../../../src/workspace/environment/netrc.ts';
import { SecretValues } from '../../../src/workspace/environment/secret-values.ts';
import { BoundedOutput, withoutCutLines } from '../../../src/workspace/sandbox/bounded-output.ts';
import { inheritedVariables, mergeVariables } from '../../../src/workspace/sandbox/inherited.ts';

const SEEDED = { seed: 13, numRuns: 150 };
const secret = fc.string({ unit: 'grapheme', maxLength: 30 }).map((middle) => `k3y-${middle}-9z`);
const word = fc.stringMatching(/^[A-Za-z0-9+/_-]{8,40}$/).map((text) => `${text}-1a`);
const secretsOf = (value) => new SecretValues([{ name: 'KEY', value }]);
const privateIn = (text) => valuesIn(Buffer.from(text)).flatMap((one) => (isPrivate(one) ? [one.value] : []));

it('redacts a value however it is escaped, and nothing around it', () => {
  const spellings = [
    (value) => value,
    encodeURIComponent,
    (value) => encodeURI(value).replace(/%../g, (code) => code.toLowerCase()),
    (value) => new URLSearchParams({ '': value }).toString().slice(1),
    (value) => JSON.stringify(value).slice(1, -1),
    (value) => Buffer.from(value).toString('hex'),
  ];
  fc.assert(
    fc.property(secret, fc.constantFrom(...spellings), (value, spell) => {
      expect(secretsOf(value).redact(`sent <${spell(value)}> twice`)).toBe('sent <[redacted]> twice');
    }),
    SEEDED,
  );
});

it('finds a value at any offset of a base64 text, wrapped or not', () => {
  const around = fc.string({ maxLength: 80 });
  fc.assert(
    fc.property(secret, around, around, fc.constantFrom('base64', 'base64url'), (value, before, after, alphabet) => {
      const encoded = Buffer.from(before + value + after).toString(alphabet);
      for (const text of [encoded, encoded.replace(/.{76}/g, '$&\n')]) {
        expect(secretsOf(value).redact(text)).toContain('[redacted]');
      }
    }),
    SEEDED,
  );
});

it('redacts each line of a long key, and the password of a URL alone', () => {
  const [first, second] = ['Ab1'.repeat(300), 'Zy9'.repeat(20)];
  expect(secretsOf(`${first}\n${second}`).redact(`${second} ${first.slice(0, 400)}`)).toBe('[redacted] [redacted]');
  expect(secretsOf('postgres://shop:p%40ss-w0rd@db/shop').redact('shop p@ss-w0rd')).toBe('shop [redacted]');
});

it.each(['true', '5432', 'postgres', 'Development', ''])('leaves %j alone', (value) => {
  expect(secretsOf(value).isEmpty).toBe(true);
});

it('leaves no part of a secret where output was cut', () => {
  fc.assert(
    fc.property(fc.integer({ min: 30, max: 200 }), (limit) => {
      const output = new BoundedOutput(limit);
      output.add(Buffer.from('key=QQQQQQQQQQ9\n'.repeat(50)));
      expect(secretsOf('QQQQQQQQQQ9').redact(withoutCutLines(output.toString()))).not.toContain('Q');
    }),
    SEEDED,
  );
});

it('reads a value from each usual kind of settings file', () => {
  const forms = [
    (value) => `A=1\nKEY=${value}\n`,
    (value) => `\uFEFFexport KEY="${value}" # ours\r\nB=2\r\n`,
    (value) => `  KEY = ${value}   # ours`,
    (value) => `# KEY='${value}'`,
    (value) => `A=\rKEY=${value}\r`,
    (value) => `db:\n  key: ${value}\n`,
    (value) => JSON.stringify({ a: [{ key: value }] }),
    (value) => `module.exports = {\n  key: '${value}',\n};`,
    (value) => `<a><key>${value}</key></a>`,
    (value) => `${value}\n`,
  ];
  fc.assert(
    fc.property(word, fc.constantFrom(...forms), (value, form) => {
      expect(privateIn(form(value))).toContain(value);
    }),
    SEEDED,
  );
});

it('takes no plain setting for a secret, but any value under the name of one', () => {
  const plain = 'DEBUG=true\nPORT=5432\nMODE=verbose\nTTL=3600s\nAPI=http://localhost:3000/api/v1\nHOST=127.0.0.1\n';
  expect(privateIn(`${plain}PASSWORD=swordfish\nPEM="line-one-1\\nline-two-2"`)).toEqual([
    'swordfish',
    'line-one-1\\nline-two-2',
    'line-one-1\nline-two-2',
  ]);
});

it('reads the logins of a .netrc in any layout, and never its default', () => {
  const login = fc.record({ machine: fc.domain(), login: word, password: word });
  fc.assert(
    fc.property(fc.array(login), fc.constantFrom(' ', '\n  ', '\r\n\t'), (logins, gap) => {
      const entries = logins.map((one) => `${Object.entries(one).flat().join(gap)}\n# machine old password x\n`);
      expect(parseNetrc(`macdef init\ncd /\n\n${entries.join('')}default login me password any`)).toEqual(logins);
    }),
    SEEDED,
  );
});

it("keeps the operator's build flags, but for passwords and what is meant for warroom's own process", () => {
  const host = {
    GOFLAGS: '-tags=integration',
    MAVEN_OPTS: '-Xmx2g -Drepo.password=hunter2',
    NODE_OPTIONS: '--require /opt/otel.js --max-old-space-size=4096',
  };
  expect(inheritedVariables(host, '/nowhere')).toEqual({
    passed: { GOFLAGS: '-tags=integration', MAVEN_OPTS: '-Xmx2g', NODE_OPTIONS: '--max-old-space-size=4096' },
    leftOut: ['--require in NODE_OPTIONS', '-Drepo.password in MAVEN_OPTS'],
  });
  expect(mergeVariables({ GOFLAGS: '-a', CI: '1' }, { GOFLAGS: '-b', CI: '2' })).toEqual({ GOFLAGS: '-a -b', CI: '2' });
});

it.each([
  ['secrets: [GITHUB_TOKEN]', "GITHUB_TOKEN, which is warroom's own"],
  ['secrets: [KEY=$ANTHROPIC_API_KEY]', "ANTHROPIC_API_KEY, which is warroom's own"],
  ['secrets: [LIVE], databases: {main: {urlVariable: LIVE}}', "LIVE, which is warroom's own"],
  ['secrets: [KEY=abc123]', 'never its value'],
  ['copy: [../.env]', "plain path from the checkout's root"],
  ['copy: [.git/config]', "plain path from the checkout's root"],
  ['services: {db: mysql}', 'write `postgres`, `redis`'],
  ['services: {db: {port: 5432, start: x}}', 'services.db'],
])('refuses the config %s', (keys, message) => {
  expect(() => parseConfig(`projects: {shop: {repo: ., ${keys}}}`, 'warroom.yaml')).toThrow(message);
});
