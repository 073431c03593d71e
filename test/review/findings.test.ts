import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PRIORITIES } from '../../src/domain/review/finding.ts';
import { settle } from '../../src/domain/review/settle.ts';
import { judge, ticketWorthy, validatorBatches } from '../../src/domain/review/verdict.ts';
import { whyNotGreen } from '../../src/domain/review/view.ts';
import { followEarlier } from '../../src/review/findings/identity.ts';
import { track } from '../../src/review/findings/track.ts';
import { isOnChange, place } from '../../src/review/place.ts';
import { parseDiff } from '../../src/workspace/git/parse-diff.ts';
import { finding, tracked } from '../support/findings.ts';

/** The source whose file `path` is the hunk `lines`, each with its sign. */
function sourceWith(lines, path = 'cart.js', header = '') {
  const side = (sign) => lines.filter((line) => line[0] !== sign);
  const range = `@@ -1,${side('+').length} +1,${side('-').length} @@`;
  const diff = `diff --git a/cart.js b/${path}\n${header}--- a/cart.js\n+++ b/${path}\n${range}\n${lines.join('\n')}\n`;
  const text = side('-')
    .map((line) => `${line.slice(1)}\n`)
    .join('');
  return { files: parseDiff(diff), read: async (wanted) => (wanted === path ? text : null), redact: (same) => same };
}

const HUNK = [
  ' open();',
  '-guard(user);',
  ' load();',
  '-pay(a);',
  '+pay(b);',
  '+log(b);',
  ' idle();',
  ' close();',
  ' guard(user);',
];
const source = sourceWith(HUNK);

describe('placing a quote', () => {
  test.each([
    ['a wrong line is corrected', { quote: 'pay(b);', line: 90 }, { line: 3, endLine: 3, replacement: 'x' }],
    [
      'numbers and signs are dropped',
      { quote: '3\t+pay(b);\n4\t+log(b);' },
      { line: 3, endLine: 4, quote: 'pay(b);\nlog(b);', replacement: 'x' },
    ],
    ['both sides of an edit mean the new one', { quote: '-pay(a);\n+pay(b);' }, { line: 3, quote: 'pay(b);' }],
    ['part of a line gets no replacement', { quote: 'pay(' }, { quote: 'pay(b);', replacement: null }],
    ['a removal lies where it was', { quote: 'guard(user);', line: 2 }, { line: 2, replacement: null }],
    ['the copy that stands is meant if it is nearer', { quote: 'guard(user);', line: 7 }, { line: 7 }],
    ['no quote means the line', { quote: '', line: 4, path: './cart.js' }, { path: 'cart.js', quote: 'log(b);' }],
  ])('%s', async (_, claim, expected) => {
    expect(await place(source, finding({ replacement: 'x', ...claim }))).toMatchObject({ finding: expected });
  });

  test.each([
    [{ quote: 'refund();' }, 'Its quote is not in cart.js.'],
    [{ quote: '', line: 99 }, 'cart.js has no code at line 99.'],
    [{ quote: 'pay(b);', path: '../cart.js' }, 'There is no file ../cart.js to read.'],
  ])('%j is dropped', async (claim, reason) => {
    expect(await place(source, finding(claim))).toEqual({ ok: false, reason });
  });

  test('no finding can quote a .env file', async () => {
    const claim = finding({ path: '.env', line: 1 });
    expect(await place(sourceWith(['+KEY=1'], '.env'), claim)).toMatchObject({ ok: false });
  });

  test('whatever is claimed, what is placed is at most six real lines', async () => {
    const line = fc.string({ unit: fc.constantFrom('a', '1', '\t', ' ', '-', '+', ':'), maxLength: 6 });
    const claims = fc.tuple(fc.array(line, { minLength: 1, maxLength: 12 }), fc.nat(12), fc.nat(12));
    await fc.assert(
      fc.asyncProperty(claims, async ([lines, from, count]) => {
        const quote = lines.slice(from, from + count).join('\n');
        const placed = await place(sourceWith(lines.map((text) => `+${text}`)), finding({ quote, line: from + 1 }));
        expect(placed.ok || quote.trim() === '').toBe(true);
        if (!placed.ok) return;
        const { line, endLine } = placed.finding;
        expect(placed.finding.quote).toBe(lines.slice(line - 1, Math.min(endLine, line + 5)).join('\n'));
      }),
    );
  });

  test('added lines, and those beside a removal, are on the change', () => {
    const changed = [1, 2, 3, 4, 5, 6, 7].filter((line) => isOnChange(source.files, finding({ line })));
    expect(changed).toEqual([1, 2, 3, 4]);
  });
});

describe('tracking', () => {
  const bug = finding({ priority: 'P1', line: 3, quote: 'pay(b);', title: 'The wrong account is paid' });
  const after = async (now, upheld, before = [], more = {}) =>
    track({ upheld, rejected: [], finished: [], files: now.files, earlier: await followEarlier(now, before), ...more });

  test('an identity survives moved lines and new words, with or without a memory', async () => {
    const [first] = (await after(source, [bug])).findings;
    await fc.assert(
      fc.asyncProperty(fc.nat(40), fc.string(), async (shift, title) => {
        const moved = sourceWith([...Array(shift).fill(' pad();'), ...HUNK]);
        const again = { ...bug, title, line: 3 + shift, endLine: 4 + shift, quote: 'pay(b);\nlog(b);' };
        const { identity } = first;
        expect((await after(moved, [again], [first])).findings).toMatchObject([{ identity, state: 'persistent' }]);
        expect((await after(moved, [again])).findings).toMatchObject([{ identity, state: 'new' }]);
      }),
    );
  });

  const old = tracked({ ...bug, identity: 'old' });

  test('it survives a rename, and an edit that leaves the fault', async () => {
    const renamed = sourceWith(HUNK, 'till.js', 'rename from cart.js\nrename to till.js\n');
    expect((await after(renamed, [{ ...bug, path: 'till.js' }], [old])).findings[0].identity).toBe('old');
    const edited = sourceWith(HUNK.map((line) => line.replace('pay(b)', 'pay(b, 1)')));
    expect((await after(edited, [{ ...bug, quote: 'pay(b, 1);' }], [old])).findings[0].identity).toBe('old');
  });

  test('another fault on the same line, and the missing test, are new', async () => {
    const others = [
      { ...bug, concern: 'missing-test' },
      { ...bug, concern: 'performance', title: 'Each call opens a connection' },
    ];
    const { findings } = await after(source, others, [old]);
    expect(findings.map(({ state }) => state)).toEqual(['new', 'new']);
    expect(new Set([old, ...findings].map(({ identity }) => identity)).size).toBe(3);
  });

  const check = tracked({ path: '', line: 0, foundBy: ['npm test'] });
  test.each([
    ['its code is gone', sourceWith(['+pay(a);']), old, {}, 1],
    ['its line is no longer changed', sourceWith([' pay(b);', ' a', '+b']), old, {}, 1],
    ['the validator refutes it', source, old, { rejected: [bug] }, 1],
    ['its check now passes', source, check, { finished: ['npm test'] }, 1],
    ['nobody mentions it', source, old, {}, 0],
    ['its check did not run', source, check, {}, 0],
    ['it was resolved before', sourceWith(['+pay(a);']), { ...old, state: 'resolved' }, {}, 0],
  ])('resolution when %s', async (_, now, before, more, count) => {
    expect((await after(now, [], [before], more)).resolved).toHaveLength(count);
  });
});

describe('the verdict', () => {
  const findings = fc.array(
    fc
      .record({
        priority: fc.constantFrom(...PRIORITIES),
        state: fc.constantFrom('new', 'persistent', 'pre-existing'),
        concern: fc.constantFrom('bug', 'style', 'maintainability', 'missing-test'),
        path: fc.constantFrom('a', 'b', 'c', 'd'),
        question: fc.boolean(),
      })
      .map(tracked),
    { maxLength: 30 },
  );

  test('never approves what is incomplete, and ignores questions and old faults', () => {
    fc.assert(
      fc.property(findings, fc.boolean(), (all, complete) => {
        const own = all.filter(({ question, state }) => !question && state !== 'pre-existing');
        expect(judge(all, complete)).toEqual(judge(own, complete));
        expect(judge(all, false).verdict).toBe(
          own.some(({ priority }) => priority === 'P0') ? 'blocked' : 'incomplete',
        );
      }),
    );
  });

  test('files five tickets at most, none for style and none twice', () => {
    fc.assert(
      fc.property(findings, (all) => {
        const worthy = ticketWorthy(all, []);
        expect(worthy.length).toBeLessThanOrEqual(5);
        expect(worthy.filter(({ concern }) => !['bug', 'missing-test'].includes(concern))).toEqual([]);
        expect(ticketWorthy(all, ['ab12'])).toEqual([]);
      }),
    );
  });

  test("gives each finding to one validator, with its file's others", () => {
    fc.assert(
      fc.property(findings, (all) => {
        const shares = validatorBatches(all.map((one) => ({ finding: one })));
        expect(
          shares
            .flat()
            .map(({ number }) => number)
            .sort((a, b) => a - b),
        ).toEqual(all.map((_, at) => at + 1));
        const paths = shares.flatMap((share) => [...new Set(share.map((entry) => entry.finding.path))]);
        expect(paths).toHaveLength(new Set(paths).size);
      }),
    );
  });

  test.each([
    [{ priority: 'P2' }, 'unconfirmed', null, 'P2', true],
    [{ priority: 'P2', proven: true }, 'unconfirmed', null, 'P2', false],
    [{ priority: 'P1' }, 'unconfirmed', null, 'P1', false],
    [{ priority: 'P1' }, 'unconfirmed', 'P3', 'P3', true],
    [{ priority: 'P2' }, 'confirmed', 'P0', 'P2', false],
    [{ priority: 'P0', proven: true }, 'rejected', null, 'P0', true],
  ])('%j, %s with priority %s', (fields, verdict, priority, kept, rejected) => {
    const ruled = settle(
      {
        finding: finding(fields),
        trial: { proven: fields.proven ?? false },
        ruling: { verdict, priority, reason: 'Why.' },
      },
      [],
    );
    expect([ruled.finding.priority, ruled.rejection !== null]).toEqual([kept, rejected]);
  });

  test.each([
    ['a/model', 'P1', '--fail-on P1: the review is incomplete.'],
    ['a/model', undefined, null],
    [null, 'P1', null],
  ])('an incomplete review with model %s and --fail-on %s', (model, failOn, problem) => {
    const outcome = { verdict: 'incomplete', gaps: ['It failed.'], findings: [tracked({ priority: 'P2' })] };
    expect(
      whyNotGreen({ review: { model }, outcome, failure: null, fixes: [], tickets: { problem: null } }, failOn),
    ).toBe(problem);
  });
});
