import { createTwoFilesPatch } from 'diff';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyHunks } from '../../../src/workspace/commit/apply-hunks.ts';
import { parseLooseDiff } from '../../../src/workspace/commit/loose-diff.ts';

const apply = (content, diff) => applyHunks(content, parseLooseDiff(diff)[0].hunks);
const diffOf = (before, after) =>
  createTwoFilesPatch('a/f', 'b/f', before, after, undefined, undefined, { context: 3 });

const change = fc.constantFrom('keep', 'keep', 'keep', 'keep', 'keep', 'keep', 'drop', 'swap', 'add');

/** A file and a changed version. `lineAt` gives the lines of the first. */
const versions = (lineAt) =>
  fc
    .record({
      rows: fc.array(fc.tuple(change, fc.nat(5)), { minLength: 1, maxLength: 40, size: 'max' }),
      eol: fc.constantFrom('\n', '\r\n'),
      endings: fc.tuple(fc.boolean(), fc.boolean()),
    })
    .map(({ rows, eol, endings }) => {
      const old = rows.map(([, kind], index) => lineAt(kind, index));
      const next = rows.flatMap(
        ([what], i) => ({ keep: [old[i]], drop: [], swap: [`new ${i}`], add: [old[i], `++ ${i}`] })[what],
      );
      return [old, next].map((lines, side) => ['first', ...lines, 'last'].join(eol) + (endings[side] ? eol : ''));
    })
    .filter(([before, after]) => before !== after);

const distinct = versions((kind, index) =>
  kind === 0 && index % 2 ? '' : `${['', '  ', '-- ', '@@ ', '+', '\\ '][kind]}line ${index}`,
);
const repetitive = versions((kind) => ['', '}', 'x'][kind % 3]);

const SLIPS = {
  numbers: (diff, n) => diff.replace(/^@@ -\d+(.*)\+\d+/gm, `@@ -${n}$1+${n + 7}`),
  counts: (diff, n) => diff.replace(/^(@@ -\d+),\d+ (\+\d+),\d+/gm, `$1,${n} $2,${n % 3}`),
  bareHeaders: (diff) => diff.replace(/^@@ -.*/gm, '@@'),
  trimmed: (diff) => diff.replace(/^ (?=\r?$)/gm, ''),
  gaps: (diff) => `${diff.replace(/(?<=\n@@[\s\S]*)^@@/gm, '\n@@')}\n`,
  lf: (diff) => diff.replaceAll('\r\n', '\n'),
  crlf: (diff) => diff.replace(/\r?\n/g, '\r\n'),
};
const slipped = (diff, slips, n) => slips.reduce((text, slip) => SLIPS[slip](text, n), diff);
const runs = { numRuns: Number(process.env.RUNS ?? 500) };

test('no slip of an editor or a person changes what a diff does', () => {
  fc.assert(
    fc.property(distinct, fc.subarray(Object.keys(SLIPS)), fc.nat(50), ([before, after], slips, n) => {
      expect(apply(before, slipped(diffOf(before, after), slips, n))).toEqual({ ok: true, content: after });
    }),
    runs,
  );
});

test('in a repetitive file a right header places the hunk', () => {
  fc.assert(
    fc.property(repetitive, ([before, after]) => {
      expect(apply(before, diffOf(before, after))).toEqual({ ok: true, content: after });
    }),
    runs,
  );
});

test('in a repetitive file without headers, the result is right or refused', () => {
  fc.assert(
    fc.property(repetitive, ([before, after]) => {
      const result = apply(before, SLIPS.bareHeaders(diffOf(before, after)));
      if (result.ok) expect(result.content).toBe(after);
      else expect(result.problem).toMatch(/^is ambiguous/);
    }),
    runs,
  );
});

test.each([
  ['two places, and a header near one', '@@ -2,2 +2,2 @@\n a\n-b\n+B\n', /ambiguous, as it fits at lines 1, 4/],
  ['two places, and a wrong count', '@@ -1,9 +1,2 @@\n a\n-b\n+B\n', /ambiguous/],
  ['two places, and no context', '@@ -2 +2 @@\n-b\n+B\n', /ambiguous/],
  ['an insertion with no context', '@@ -2,0 +3 @@\n+new\n', /no context/],
  ['a line that is not there', '@@\n c\n-z\n+Z\n', /no line "z"/],
  ['lines out of order', '@@\n c\n-b\n+B\n', /in that order/],
  ['the same line twice', '@@\n-c\n+C\n@@\n b\n-c\n+D\n', /same lines as an earlier one/],
])('refused: %s', (_, diff, problem) => {
  expect(apply('a\nb\nc\na\nb\n', diff)).toMatchObject({ ok: false, problem: expect.stringMatching(problem) });
});

test('hunks may be out of order and share context, and trailing spaces that an editor trimmed are kept', () => {
  expect(apply('a\nb  \nc\n', '@@\n b\n-c\n+C\n@@\n-a\n+A\n b\n')).toEqual({ ok: true, content: 'A\nb  \nC\n' });
});
