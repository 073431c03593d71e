import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LineIndex, splitHunk } from '../../../src/evidence/regression/revert/align.ts';
import { ddmin } from '../../../src/evidence/regression/revert/ddmin.ts';
import {
  applyHunks,
  hunksBetween,
  mergeLine,
  splitLines,
  splitTokens,
} from '../../../src/evidence/regression/revert/hunks.ts';
import { blocksAround, restyle } from '../../../src/evidence/regression/revert/layout.ts';

const lines = fc.array(fc.constantFrom('a = 1\n', 'a = 2\n', '\n', '}\n', '  return a + b\n', 'return b\r\n', 'é'));

it('ddmin keeps exactly the items that are needed', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.boolean(), { maxLength: 40 }), async (flags) => {
      const items = [true, ...flags].map((needed, at) => ({ needed, at }));
      const needed = items.filter((item) => item.needed);
      expect(await ddmin(items, async (some) => needed.every((item) => some.includes(item)))).toEqual(needed);
    }),
  ));

it('splitting loses no byte', () =>
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('\n', '\r\n'))), (parts) => {
      const text = parts.join('');
      expect([splitLines(text).join(''), splitTokens(text).join('')]).toEqual([text, text]);
    }),
  ));

it('hunks make one text of the other, whole or line by line', () =>
  fc.assert(
    fc.property(lines, lines, (from, to) => {
      const hunks = hunksBetween(from, to);
      const single = hunks.flatMap((hunk) => splitHunk(from, hunk));
      expect(applyHunks(from, hunks)).toEqual(to);
      expect(applyHunks(from, single)).toEqual(to);
      expect(single.filter(({ start, end, items }) => end - start > 1 || items.length > 1)).toEqual([]);
    }),
  ));

it('a line that nobody touched since becomes the wanted one', () =>
  fc.assert(fc.property(fc.string(), fc.string(), (base, wanted) => mergeLine(base, base, wanted) === wanted)));

it.each([
  ['f(a, 1)', 'g(a, 1)', 'f(a, 2)', 'g(a, 2)'],
  ['f(a, 1)', 'f(a, 3)', 'f(a, 2)', 'f(a, 2)'],
])('merges %s, now %s, towards %s', (base, current, wanted, merged) => {
  expect(mergeLine(base, current, wanted)).toBe(merged);
});

it('finds a passage that was indented, edited and added to', () => {
  const text = ['x()', '  function sum(items) {', '    log(9)', '    return items.reduce(add, 0)', '  }', 'y()'];
  const { pairs } = new LineIndex(text).find(['function sum(items) {', '  return items.reduce(add)', '}']);
  expect([...pairs.values()]).toEqual([1, 3, 4]);
});

it('carries indentation and line endings over', () => {
  expect(restyle(['  a\n', '\n', 'b\n'], '  x\n', '      x\r\n')).toEqual(['      a\r\n', '\r\n', '    b\r\n']);
});

it('finds the blocks around a line, with or without closing lines', () => {
  const blocks = [
    { start: 1, end: 4 },
    { start: 0, end: 5 },
  ];
  expect(blocksAround(['f() {', '  if (a) {', '    b', '  }', '}', 'c'], 2)).toEqual(blocks);
  expect(blocksAround(['def f():', '  if a:', '    b', '    c', '  d', 'e'], 2)).toEqual(blocks);
});
