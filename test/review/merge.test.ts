import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PRIORITIES } from '../../src/domain/review/finding.ts';
import { contradicts } from '../../src/review/merge/contradictions.ts';
import { mergeFindings } from '../../src/review/merge/merge-findings.ts';
import { finding } from '../support/findings.ts';

const NULL_CART = 'getCart returns null for a guest, and checkout crashes on cart.items';
const NULL_CART_AGAIN = 'Checkout crashes when the cart is null';
const INJECTION = 'The coupon is concatenated into SQL, which allows injection';

const by = (name, title, fields) => finding({ foundBy: [name], title, ...fields });
const merged = (...findings) => mergeFindings(findings).findings;

test.each([
  ['on one line', {}, 1],
  ['five lines apart', { line: 15 }, 1],
  ['six lines apart', { line: 16 }, 2],
  ['where one range ends near the other', { line: 1, endLine: 5 }, 1],
  ['in another file', { path: 'other.js' }, 2],
  ['under another label', { concern: 'silent-failure' }, 1],
  ['as a bug and as its missing test', { concern: 'missing-test' }, 2],
  ['by one reviewer, as two things', { foundBy: ['a'], line: 12 }, 2],
  ['by one reviewer, word for word', { foundBy: ['a'], title: NULL_CART }, 1],
])('one concern raised twice %s', (_, fields, count) => {
  expect(merged(by('a', NULL_CART), by('b', NULL_CART_AGAIN, fields))).toHaveLength(count);
});

test('two concerns on one line stay apart, even beside a comment that names both', () => {
  const findings = merged(
    by('a', NULL_CART),
    by('b', INJECTION),
    by('c', `${NULL_CART}. ${INJECTION}`),
    by('d', INJECTION),
  );
  expect(findings.filter(({ foundBy }) => foundBy.includes('a') && foundBy.includes('b'))).toEqual([]);
  expect(findings).toHaveLength(2);
});

test('checks that fail in no file stay apart', () => {
  const failure = (name) => by(name, `The check ${name} fails`, { path: '', line: 0 });
  expect(merged(failure('npm run lint'), failure('npm run lint:css'))).toHaveLength(2);
});

test('the most specific text and the highest priority are kept, and all who found it are listed', () => {
  const findings = merged(
    by('b', NULL_CART_AGAIN, { priority: 'P0', line: 12 }),
    by('a', NULL_CART, { priority: 'P3' }),
  );
  expect(findings).toMatchObject([{ title: NULL_CART, line: 10, priority: 'P0', foundBy: ['a', 'b'] }]);
});

test('a question raises no priority, and does not turn a finding into a question', () => {
  const findings = merged(by('a', NULL_CART, { priority: 'P0', question: true }), by('b', NULL_CART_AGAIN));
  expect(findings).toMatchObject([{ priority: 'P2', question: false }]);
});

test('security owns an authentication finding, and a reproduction is not lost with its text', () => {
  const reproduction = { command: 'node repro.js', files: {} };
  const findings = merged(
    by('correctness-reviewer', 'verifySession accepts an expired session token in requireUser()', {
      priority: 'P0',
      reproduction,
    }),
    by('security-reviewer', 'An expired session token is accepted', { concern: 'authentication' }),
  );
  const title = 'An expired session token is accepted';
  expect(findings).toMatchObject([{ title, concern: 'authentication', priority: 'P0', reproduction }]);
});

test('reviewers who ask for opposite things are both kept, side by side', () => {
  const title = 'The price cache is wrong for this lookup';
  const sides = [
    by('a', title, { fix: 'Remove the price cache.' }),
    by('b', title, { fix: 'Keep the price cache, and warm it.' }),
  ];
  const { findings, contradictions } = mergeFindings(sides);
  expect(findings).toHaveLength(2);
  expect(contradictions).toEqual([{ sides: expect.arrayContaining(sides) }]);
  expect(mergeFindings([sides[0], { ...sides[1], line: 90 }]).contradictions).toEqual([]);
});

test.each([
  ['Increase the timeout.', 'Reduce the timeout to 5 s.', true],
  ['Add a retry.', "Don't add a retry here.", true],
  ['Replace map with forEach.', 'Use map instead of forEach.', true],
  ['Remove the lock.', "Don't use the lock.", false],
  ['Add a null check.', 'Remove the debug log.', false],
  ['Remove the check from the loop and add the check before it.', 'Add the check.', false],
])('"%s" against "%s"', (one, other, expected) => {
  expect([contradicts(one, other), contradicts(other, one)]).toEqual([expected, expected]);
});

test('merging loses no finder or priority, and does not depend on who finished first', () => {
  const anyFinding = fc.record({
    title: fc.oneof(fc.constantFrom(NULL_CART, NULL_CART_AGAIN, INJECTION), fc.string()),
    path: fc.constantFrom('a.js', 'b.js'),
    line: fc.integer({ min: 1, max: 14 }),
    priority: fc.constantFrom(...PRIORITIES),
    concern: fc.constantFrom('bug', 'authentication', 'missing-test'),
  });
  fc.assert(
    fc.property(fc.array(anyFinding, { maxLength: 10 }), (fields) => {
      const reported = fields.map((one, at) => finding({ ...one, foundBy: [`${at}`] }));
      const findings = merged(...reported);
      expect(merged(...[...reported].reverse())).toEqual(findings);
      expect(findings.flatMap(({ foundBy }) => foundBy).sort()).toEqual(reported.map(({ foundBy }) => foundBy[0]));
      for (const { foundBy, path, line, priority } of findings) {
        const group = foundBy.map((name) => reported[name]);
        expect(group.map((one) => one.priority).sort()[0]).toBe(priority);
        expect(group.filter((one) => one.path !== path || Math.abs(one.line - line) > 5)).toEqual([]);
      }
    }),
  );
});
