import fc from 'fast-check';
import { expect, test } from 'vitest';
import { mergeLines } from '../../src/text/merge-lines.ts';

const text = (letters) => letters.replace(/./g, '$&\n');

test.each([
  ['Abc', 'aBc', 'ABc'],
  ['aXbc', 'aBc', 'aXBc'],
  ['ac', 'abC', 'aC'],
  ['Abc', 'AbC', 'AbC'],
  ['aXc', 'aYc', null],
  ['ac', 'aBc', null],
  ['abcX', 'abcY', null],
  ['X', 'aYbc', null],
])('abc as %s and as %s is %s', (one, other, merged) => {
  expect(mergeLines(text('abc'), [text(one), text(other)])).toBe(merged && text(merged));
});

test('additions at one place are kept on request, but never run into one line', () => {
  expect(mergeLines('a\n', ['a\nX\n', 'a\nY\n'], true)).toBe('a\nX\nY\n');
  expect(mergeLines('a\n', ['a\nX', 'a\nY'], true)).toBeNull();
});

test('the order of the sides does not matter, and a side with no change loses nothing', () => {
  const texts = fc.stringMatching(/^[a-d]{0,6}$/).map(text);
  const property = fc.property(texts, texts, texts, (original, one, other) => {
    expect(mergeLines(original, [one, other])).toBe(mergeLines(original, [other, one]));
    expect(mergeLines(original, [original, one])).toBe(one);
  });
  fc.assert(property, { seed: 1 });
});
