import { Readable } from 'node:stream';
import fc from 'fast-check';
import { micromark } from 'micromark';
import { gfm, gfmHtml } from 'micromark-extension-gfm';
import { expect, test, vi } from 'vitest';
import { pickFindings } from '../../src/cli/pick-findings.ts';
import { UsageError } from '../../src/domain/errors.ts';
import { parseSelection, reasonsToHold, requireFixable } from '../../src/domain/review/fix.ts';
import { renderFix, renderFixCommit } from '../../src/render/review/fix.ts';
import { tracked } from '../support/findings.ts';

const findings = [{ priority: 'P0' }, { priority: 'P1', state: 'pre-existing' }, {}, { question: true }].map(
  (fields, at) => tracked({ ...fields, number: at + 1 }),
);

test.each([
  [undefined, [1, 3]],
  ['p1', [1]],
  ['4, 2 4', [4, 2]],
])('the selection %s', (selection, numbers) => {
  expect(parseSelection(selection)(findings)).toEqual(numbers);
});

test('any other selection is refused, or names findings that exist', () => {
  for (const selection of ['', 'P4', 'P1,3', '5', '1-3'])
    expect(() => parseSelection(selection)(findings)).toThrow(UsageError);
  fc.assert(
    fc.property(fc.stringMatching(/^[0-5Pal, ]{0,4}$/), (selection) => {
      try {
        expect([1, 2, 3, 4]).toEqual(expect.arrayContaining(parseSelection(selection)(findings)));
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
      }
    }),
  );
});

test('picking asks again after a bad answer, and takes the end of input for none', async () => {
  const said = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const pick = (typed) => pickFindings(findings, new AbortController().signal, Readable.from([typed]));
  expect([await pick('9\n2,3\n'), await pick('\n1\n'), await pick('')]).toEqual([[2, 3], [], []]);
  expect(said.mock.calls.join('')).toMatch(/1 +P0 +cart.js:10.*has no finding 9/s);
  said.mockRestore();
});

test.each([
  ['a trusted pull request', { pull: { trusted: true } }, null],
  ['an audit, which ran no code', {}, null],
  ["a stranger's pull request", { pull: { trusted: false } }, /cannot write to the repository/],
  ['the same with --checks', { pull: { trusted: false }, runsCode: true }, null],
  ['a project that runs no code', { checks: 'never' }, /review.checks is never/],
  ['a review with no model', { model: null }, /needs a model/],
])('fixing %s', (_, { pull = null, checks = 'trusted', ...rest }, refusal) => {
  const ask = () =>
    requireFixable({ model: 'm', runsCode: false, project: { review: { checks } }, scope: { pull }, ...rest });
  if (refusal) expect(ask).toThrow(refusal);
  else expect(ask()).toBe('m');
});

test('a fix is held back unless every check passed and its diff raises no doubt', () => {
  const holds = (status, doubts = []) => reasonsToHold({ doubts }, [{ name: 'lint', status, reason: '' }]).length;
  expect([holds('passed'), holds('skipped'), holds('pre-existing'), holds('passed', ['It skips tests.'])]).toEqual([
    0, 1, 1, 1,
  ]);
});

test('no text leaves its cell of the table, or poses as a trailer of the commit', () => {
  const pieces = fc.constantFrom('|', '\\', '`', '\n', '\n\n', ' ', 'a', '<b>', 'Co-authored-by: x', '[skip ci]');
  const text = fc.array(pieces, { maxLength: 8 }).map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, text, text, (title, path, note) => {
      const resolutions = [{ number: 1, priority: 'P1', outcome: 'fixed', title, path, line: 1, note: `${note} end` }];
      const result = { outcome: 'pushed', reason: '', commit: 'abc', resolutions, checks: [] };
      const html = micromark(renderFix(result), {
        allowDangerousHtml: true,
        extensions: [gfm()],
        htmlExtensions: [gfmHtml()],
      });
      expect(html).toMatch(/<td><strong>fixed<\/strong>.*end<\/td>\n<\/tr>\n<\/tbody>/);
      expect(html).not.toContain('<b>');
      const message = renderFixCommit({ name: 'shop-1', project: { repo: '/shop' } }, result);
      expect(message).not.toContain('[skip ci]');
      expect(message.split('\n\n').map((part) => part.split(' ')[0])).toEqual(['fix:', 'Finding', 'Review:']);
    }),
  );
});
