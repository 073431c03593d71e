import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRedactor } from '../../src/domain/redact.ts';
import { describeFailure } from '../../src/evidence/failure.ts';
import { namedTestsIn } from '../../src/evidence/regression/named-tests.ts';
import { isCut, readOutput, shortenOutput } from '../../src/text/long-output.ts';
import {
  parseByRunner,
  parseInTurns,
  parseTestOutput,
  saysStopped,
} from '../../src/workspace/ecosystems/test-output.ts';
import { SecretValues } from '../../src/workspace/environment/secret-values.ts';

const FIXTURES = new URL('../evidence/proof/fixtures/', import.meta.url);
const recorded = readdirSync(FIXTURES, { recursive: true }).filter((name) => /^(?!checks).*\.txt$/.test(name));
const rows = (count) => 'row 1234567 of the basket\n'.repeat(count);
const NOISE = rows(4000);
const withoutNoise = (output) => readOutput(Buffer.from(output), 'all');
/** The rest of a heading, which a runner prints in one write. */
const CONTINUES = /^ {6}.*:$/m;
const KEY = `-----BEGIN PRIVATE KEY-----\n${`${'Q'.repeat(64)}\n`.repeat(25)}QQQQQQQQQQ==\n-----END PRIVATE KEY-----\n`;
const seeded = { seed: 7, numRuns: 4 };

const resultsOf = (output) => [parseTestOutput(output), saysStopped(output)];

test.each(recorded)('noise at any place in %s costs no result', (name) => {
  const lines = readFileSync(new URL(name, FIXTURES), 'utf8').split(/(?<=\n)/);
  fc.assert(
    fc.property(fc.array(fc.nat(lines.length - 1), { maxLength: 3 }), (places) => {
      const output =
        NOISE +
        lines.map((line, at) => (places.includes(at) && !CONTINUES.test(line) ? rows(400) : '') + line).join('') +
        NOISE;
      const kept = withoutNoise(output);
      expect(kept.length).toBeLessThan(output.length / 2);
      expect(resultsOf(kept)).toEqual(resultsOf(output));
    }),
    seeded,
  );
});

test('a suite keeps every result, and a reproduction says when it has not', () => {
  const points = Array.from({ length: 9000 }, (_, n) => `${n === 5000 ? 'not ok' : 'ok'} ${n + 1} - basket ${n}\n`);
  const output = `1..9000\n${points.join('')}`;
  expect(withoutNoise(output)).toBe(output);
  const short = shortenOutput(output);
  expect(short).toContain('not ok 5001 - basket 5000');
  expect([isCut(short), namedTestsIn(short)]).toEqual([true, undefined]);
  expect(isCut(shortenOutput(NOISE + NOISE))).toBe(false);
});

test.each([
  ['in a title', 'ok 3 - refuses -----END PRIVATE KEY-----\n'],
  ['on a line of its own', 'ok 3 - refuses\n-----END PRIVATE KEY-----\n'],
  ['after a body', `ok 3 - refuses\n${KEY.slice(KEY.indexOf('Q'))}`],
])("a key's end %s costs no result", (_, end) => {
  const results = `not ok 1 - adds\nok 2 - hashes to ${'ab'.repeat(32)}\n`;
  const kept = withoutNoise(`1..3\n${NOISE}${results}${end}${NOISE}`);
  expect(kept).toContain(`${results}ok 3 - refuses`);
  expect(kept).not.toContain('Q');
});

test('a long log is parsed in turns, to the same results', async () => {
  const output = `1..2\nok 1 - adds\n${NOISE.repeat(5)}not ok 2 - rounds\n`;
  const order = [];
  setImmediate(() => order.push('other work'));
  expect(await parseInTurns(output)).toEqual(parseByRunner(output));
  expect(order).toEqual(['other work']);
});

test('an error in the middle is the failure', () => {
  const output = `${NOISE}TypeError: total is not a function\n${NOISE}`;
  expect(describeFailure({ outcome: 'exited', exitCode: 1, output }).signature).toBe(
    'TypeError: total is not a function',
  );
});

test('any output comes out short, and a short one as it is', () => {
  const part = fc.constantFrom('ok 1\n', 'Error: x\n', '\n', 'x', ' ', '\0\uFFFD', '\x1b[31m', 'FAIL ');
  fc.assert(
    fc.property(fc.array(fc.tuple(part, fc.nat(60_000)), { maxLength: 8 }), (parts) => {
      const output = parts.map(([text, times]) => text.repeat(times)).join('');
      const short = shortenOutput(output);
      expect(short.length).toBeLessThanOrEqual(100_000);
      if (output.length <= 100_000) expect(short).toBe(output);
    }),
    { ...seeded, numRuns: 50 },
  );
});

test.each([
  ['a token', `ghp_${'Q'.repeat(36)} `],
  ['a header', `Authorization: Bearer ${'Q'.repeat(30)}, `],
  ['a key', `-----BEGIN PRIVATE KEY-----\n${`${'Q'.repeat(64)}\n`.repeat(25)}-----END PRIVATE KEY-----\n`],
  ['a key in JSON', `${JSON.stringify(KEY)}\n`],
  ['a key in a log', KEY.replace(/.*\n/g, '12:00:01.250 INFO $&')],
])('no cut keeps %s from redaction', (_, secret) => {
  const redact = createRedactor({});
  const secrets = secret.repeat(120_000 / secret.length);
  for (let shift = 0; shift < secret.length; shift += Math.ceil(secret.length / 60)) {
    const padding = ' '.repeat(shift);
    expect(redact(shortenOutput(padding + secrets + padding))).not.toContain('Q');
  }
});

test.each([
  ['with spaces', (value) => `${value} `],
  ['in wrapped hex', (value) => `${Buffer.from(value).toString('hex').replace(/.{20}/g, '$&\n')}\n`],
])("no cut leaves part of a project's secret, %s", (_, print) => {
  const value = 'QQQQ QQQQé QQQQQQQ QQQQQ QQQQQQQQ9';
  const secrets = new SecretValues([{ name: 'KEY', value }]);
  const printed = print(value).repeat(110_000 / print(value).length);
  for (let shift = 0; shift < 80; shift += 7) {
    const bytes = Buffer.from('.'.repeat(shift) + printed + '.'.repeat(shift));
    const kept = readOutput(bytes, 'first', (text) => secrets.find(text));
    expect(secrets.redact(kept)).not.toMatch(/Q|5151/);
  }
});
