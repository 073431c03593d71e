import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { blindRoster } from '../../../src/domain/eval/blind-run.ts';
import { evalReport } from '../../../src/domain/eval/report.ts';
import { parseEvalRequest } from '../../../src/domain/eval/request.ts';
import { meanOf, rateOf } from '../../../src/domain/eval/statistics.ts';
import { ticketBefore, withoutRemarks, withoutSpoilers } from '../../../src/incident/eval/complaint.ts';
import { whySearchNeverBegan } from '../../../src/incident/eval/grade-run.ts';
import { parseLog, promiseOf } from '../../../src/incident/eval/sift.ts';
import { comparisonRows } from '../../../src/render/eval.ts';
import { parseDiff } from '../../../src/workspace/git/parse-diff.ts';

describe('intervals', () => {
  test("a rate has Wilson's", () => {
    expect(rateOf(9, 10)).toMatchObject({ low: expect.closeTo(0.596, 3), high: expect.closeTo(0.982, 3) });
    expect(rateOf(0, 5)).toMatchObject({ low: 0, high: expect.closeTo(0.4345, 3) });
    expect(rateOf(0, 0)).toBeNull();
  });

  test('a rate lies within its interval, and that within 0 and 1', () => {
    fc.assert(
      fc.property(fc.nat(200), fc.nat(200), (count, rest) => {
        const { low, value, high } = rateOf(count, count + rest) ?? { low: 0, value: 0, high: 1 };
        expect([0, low, value, high, 1].toSorted((a, b) => a - b)).toEqual([0, low, value, high, 1]);
      }),
    );
  });

  test("a mean has Student's, and one value has none", () => {
    expect(meanOf([9, 10, 11])).toEqual({ value: 10, low: expect.closeTo(7.516, 2), high: expect.closeTo(12.484, 2) });
    expect(meanOf([4])).toEqual({ value: 4, low: null, high: null });
  });
});

test('a case that could not run counts in no rate, and an unknown price is not $0', () => {
  const result = (outcome, verdict, costUsd = 1) => ({
    outcome,
    verdict,
    costUsd,
    culprit: null,
    inputTokens: 9,
    outputTokens: 1,
    seconds: 5,
  });
  const results = [
    result('resolved', 'rejected'),
    result('unresolved', 'validated', null),
    result('not-run', 'validated'),
  ];
  const report = evalReport({
    ...{ mode: 'bugs', project: { name: 'shop' }, budget: {}, models: ['compatible/x'], passedOver: [] },
    cases: results.map((_, at) => ({ commit: String(at) })),
    results: new Map(results.map((one, at) => [`${at}-0`, one])),
  });
  expect(report.cases.map(({ resolved }) => resolved)).toEqual([true, false, false]);
  expect(Object.fromEntries(comparisonRows(report))).toMatchObject({
    Resolved: '1 of 2 (9% to 91%)',
    'False "validated"': '1 of 1 (21% to 100%)',
    'Could not run': '1',
    'Cost in all': 'unknown',
    'Cost a case': 'unknown',
  });
});

describe('sifting', () => {
  const file = (path, added = 3) => ({ path, added, removed: 1 });
  const tested = [file('src/cart.js'), file('test/cart.js')];
  const promise = (message, files = tested, dir = undefined) => promiseOf({ message, files }, dir);

  test('a fix comes before an unlabelled change, and that before a feature', () => {
    expect(promise('Fix the total')).toBeGreaterThan(promise('Round the total'));
    expect(promise('Round the total')).toBeGreaterThan(promise('feat: a fixed discount'));
  });

  test.each([
    ['no test', 'Fix the total', [file('src/cart.js')]],
    ['no code', 'Fix the test', [file('test/cart.js'), file('README.md')]],
    ['a large change', 'Fix the total', [file('src/cart.js', 400), file('test/cart.js')]],
    ['a revert', 'Revert "Fix the total"', tested],
    ['another package', 'Fix the total', tested, 'apps/web'],
  ])('%s is not worth a run', (_, message, files, dir) => {
    expect(promise(message, files, dir)).toBe(0);
  });

  test('a log is read whatever its messages and paths hold', () => {
    const sha = 'a'.repeat(40);
    fc.assert(
      fc.property(fc.array(fc.string()), fc.string({ minLength: 1 }), (lines, path) => {
        const message = lines.join('\n');
        expect(parseLog(`\u0001${sha}\n${message}\u0002\0\n2\t-\t${path}\0`)).toEqual([
          { sha, message: message.trim(), files: [{ path, added: 2, removed: 0 }] },
        ]);
      }),
    );
  });
});

describe('complaints', () => {
  const spoilers = { code: ['sum+=price*quantity;'], message: ['multiplybythequantity'] };
  const ticket = { title: 'Two teas cost one', body: 'It gives 5.', createdAt: '2024-01-01T00:00:00Z' };
  const fixedAt = '2024-02-01T00:00:00+01:00';

  test('a ticket keeps only what people said before the fix, without the fix', () => {
    const comments = [
      { at: '2024-01-02T00:00:00Z', body: 'Only with a coupon.' },
      { at: '2024-01-03T00:00:00Z', body: 'Try\n  sum += price * quantity;' },
      { at: '2024-01-04T00:00:00Z', body: 'My diagnosis', own: true },
      { at: '2024-01-31T23:30:00Z', body: 'It was the loop.' },
    ];
    expect(ticketBefore(ticket, comments, fixedAt, spoilers)).toBe(
      'Two teas cost one\n\nIt gives 5.\n\nA comment:\n\nOnly with a coupon.',
    );
  });

  test.each([{ createdAt: '2024-03-01T00:00:00Z' }, { body: 'Write `sum += price * quantity;`' }])(
    'a ticket with %o is not used',
    (changes) => {
      expect(ticketBefore({ ...ticket, ...changes }, [], fixedAt, spoilers)).toBeNull();
    },
  );

  test("a runner's copy of a test loses the comments that explain the cause", () => {
    const source = [
      'def test_total():',
      '    """The loop forgets the quantity."""',
      '    # It must multiply.',
      '    assert total(2) == 4  # not just the price',
    ];
    const header =
      'diff --git a/test_a.py b/test_a.py\nnew file mode 100644\n--- /dev/null\n+++ b/test_a.py\n@@ -0,0 +1,4 @@\n';
    const files = parseDiff(header + source.map((line) => `+${line}\n`).join(''));
    const printed = [...source, '  3 |     # It must multiply.', 'E  assert 2 == 4'].join('\n');
    expect(withoutRemarks(printed, files)).toBe('def test_total():\n    assert total(2) == 4 \nE  assert 2 == 4');
  });

  test('no line keeps the message, whatever surrounds it', () => {
    fc.assert(
      fc.property(fc.string(), fc.string(), (before, after) => {
        expect(withoutSpoilers(`kept\n${before}Multiply by  the quantity${after}`, spoilers)).toBe('kept');
      }),
    );
  });
});

test.each([
  [{ cases: Number.NaN }, 'a whole number from 1 to 100'],
  [{ budget: 0 }, 'more than 0 dollars'],
  [{ commits: ['a'], cases: 2 }, 'leave out --cases'],
])('the request %o is refused with its remedy', (request, remedy) => {
  expect(() => parseEvalRequest(request)).toThrow(remedy);
});

test('a baseline that could not run the base is not graded, but one that ran out of time later is', () => {
  const after = (bisectRuns) => ({
    incident: { model: null },
    regression: { outcome: 'unfinished', summary: 'Timed out.', bisectRuns },
  });
  expect(whySearchNeverBegan(after(0))).toBe('Timed out.');
  expect(whySearchNeverBegan(after(3))).toBeNull();
});

test('an agent that names a model of its own runs on the one that is measured', () => {
  const agent = { model: 'opus', fallbackModel: 'haiku', tools: ['search', 'read_wiki', 'mcp__sentry'] };
  expect(blindRoster([agent])).toMatchObject([{ model: 'inherit', fallbackModel: null, tools: ['search'] }]);
});
