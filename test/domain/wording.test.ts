import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fill, quoted } from '../../src/agent/loop/template.ts';
import { findQuote } from '../../src/domain/citations.ts';
import { UsageError } from '../../src/domain/errors.ts';
import { branchOf, signatureOf, similarity, slugOf } from '../../src/domain/naming.ts';
import { parseIncidentRequest } from '../../src/domain/request.ts';
import { classifyByRule, withFirstDoctors } from '../../src/incident/classify.ts';
import { titleOf } from '../../src/text/title.ts';

const anyText = fc.string({ unit: 'binary' });

describe('naming', () => {
  test.each([
    ["# The café's total is wrong!\nMore.", 'cafes-total-wrong'],
    ['\n```\nTypeError: x is null\n```', 'typeerror-x-null'],
    ['合計が違う', '合計が違う'],
    ['Неверный итог в Checkout!', 'неверный-итог-в-checkout'],
    ['कुल राशि गलत', 'कुल-राशि-गलत'],
    ['💥', 'incident'],
    ['../../etc/passwd', 'etc-passwd'],
  ])('%j', (complaint, slug) => expect(slugOf(titleOf(complaint))).toBe(slug));

  test('any complaint and ticket give a one-line title, a kebab-case slug and a plain branch', () => {
    fc.assert(
      fc.property(anyText, anyText, (complaint, ticket) => {
        const slug = slugOf(titleOf(complaint));
        expect(titleOf(complaint)).not.toMatch(/[\n\r\0]/);
        expect(slug).toMatch(/^[\p{L}\p{N}\p{M}]+(-[\p{L}\p{N}\p{M}]+)*$/u);
        const branch = branchOf({ name: slug, ticket });
        expect(branch).toMatch(/^warroom\/[\p{L}\p{N}\p{M}]+(-[\p{L}\p{N}\p{M}]+)*$/u);
        expect(encodeURIComponent(branch).length).toBeLessThan(200);
      }),
    );
  });

  test('two reports of a symptom match whatever their numbers, and others do not', () => {
    const against = (text) => similarity(signatureOf('Order 17 was charged twice at checkout'), signatureOf(text));
    expect([against('Order 9041 was charged twice at checkout!'), against('The logo is blurry')]).toEqual([1, 0]);
  });
});

describe('findQuote', () => {
  const text = 'a = 1\nif (x) {\n    run(x,\n        y)\n}\na = 1\n';
  test.each([
    ['run(x, y)', 1, 3],
    ['3\t    run(x,\n4\t        y)', 1, 3],
    ['a = 1', 5, 6],
    ['run(x, z)', 3, null],
    ['  ', 1, null],
  ])('%j near line %i', (quote, near, line) => expect(findQuote(text, quote, near)).toBe(line));

  test('finds any line where it is', () => {
    fc.assert(
      fc.property(fc.array(fc.stringMatching(/^[a-c ]{0,6}$/), { minLength: 1 }), fc.nat(), (lines, pick) => {
        const index = pick % lines.length;
        expect(findQuote(lines.join('\n'), lines[index], index + 1)).toBe(lines[index].trim() ? index + 1 : null);
      }),
    );
  });
});

describe('classifying', () => {
  const doctors = ['backend-doctor', 'frontend-doctor'];
  test.each([
    ['Checkout is down', 'backend/pay.py', { severity: 'p0', surface: 'backend', doctors: ['backend-doctor'] }],
    ['It keeps logging me out', 'lib/session.js', { severity: 'p1', surface: 'unclear', doctors: ['frontend-doctor'] }],
    ['The drop-down is askew', undefined, { severity: 'p2' }],
  ])('%s', (complaint, suspect, expected) => {
    expect(
      classifyByRule({ complaint, suspect, surfaces: ['frontend', 'backend'], seenBefore: false }, doctors),
    ).toMatchObject(expected);
  });

  test('some doctor on the roster always goes, and the frontend doctor first when it is unclear', () => {
    fc.assert(
      fc.property(
        fc.constantFrom('unclear', 'backend'),
        fc.array(fc.constantFrom(...doctors, 'quack')),
        (surface, asked) => {
          const sent = withFirstDoctors({ surface, doctors: asked }, doctors).doctors;
          expect([doctors, doctors.toReversed(), [doctors[0]], [doctors[1]]]).toContainEqual(sent);
          if (surface === 'unclear') expect(sent[0]).toBe('frontend-doctor');
        },
      ),
    );
  });
});

describe('a request', () => {
  test.each([
    [undefined, /no complaint/],
    ['It broke', /keys are complaint/],
    [{ complaint: 'x', repro: 7 }, /The repro is not valid/],
    [{ compliant: 'x' }, /compliant/],
  ])('%j is refused readably', (input, message) => expect(() => parseIncidentRequest(input)).toThrow(message));

  test('of any shape is accepted with something to go on, or refused as bad usage', () => {
    fc.assert(
      fc.property(fc.dictionary(fc.constantFrom('complaint', 'ticket', 'ship', 'x'), fc.jsonValue()), (input) => {
        try {
          const { complaint, ticket } = parseIncidentRequest(input);
          return Boolean(complaint || ticket);
        } catch (error) {
          return error instanceof UsageError;
        }
      }),
    );
  });
});

describe('orders', () => {
  test('a value is never read as a template, and a missing one throws', () => {
    expect(fill('{{a}}\n\n{{none}}\n\n{{b}}', { a: '{{b}} $&', none: '', b: 'B' })).toBe('{{b}} $&\n\nB');
    expect(() => fill('{{constructor}}', {})).toThrow(/needs a value/);
  });

  test('quoted text cannot close its own tag', () => {
    fc.assert(
      fc.property(fc.array(fc.constantFrom('</note>', '</ NOTE>', '<', '/note>', '\n', 'x')), (parts) => {
        expect(quoted('note', parts.join('')).match(/<\s*\/\s*note/gi)).toHaveLength(1);
      }),
    );
  });
});
