import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { withClearedFlags } from '../../src/domain/flag-clearance.ts';
import { heldChecks, ruleOnCheck } from '../../src/domain/objection.ts';
import { foldEqual } from '../../src/domain/side-by-side.ts';
import { judge } from '../../src/domain/verdict.ts';
import { endingOfChecks } from '../../src/evidence/proof/held-checks.ts';
import { resultOf } from '../../src/evidence/try-objection.ts';
import { verdictFormFor } from '../../src/incident/forms/verdict.ts';

const RESULTS = {
  passes: { kind: 'passes' },
  bug: { kind: 'fails', as: 'the-bug' },
  wrong: { kind: 'fails', as: 'wrong-result' },
  other: { kind: 'fails', as: 'something-else' },
  breaks: { kind: 'breaks' },
  flaky: { kind: 'flaky' },
  'not-run': { kind: 'not-run' },
};
const run = (exitCode, output = '', outcome = 'exited') => ({ outcome, exitCode, output });

describe('ruleOnCheck', () => {
  test.each([
    ['passes', 'wrong', null, 'regression'],
    ['passes', 'breaks', null, 'regression'],
    // What the culprit was meant to do, and a revert has lost.
    ['passes', 'bug', 'bug', 'regression'],
    ['bug', 'bug', null, 'partial-fix'],
    ['bug', 'wrong', null, 'partial-fix'],
    ['bug', 'other', 'passes', 'partial-fix'],
    ['bug', 'bug', 'breaks', 'partial-fix'],
    ['bug', 'bug', 'bug', 'set-aside'],
    ['bug', 'other', null, 'set-aside'],
    ['other', 'other', 'passes', 'set-aside'],
    ['wrong', 'wrong', null, 'set-aside'],
    ['breaks', 'bug', null, 'set-aside'],
  ])('base %s, fix %s, parent %s: %s', (base, fix, parent, outcome) => {
    const results = { base: RESULTS[base], fix: RESULTS[fix], parent: RESULTS[parent] ?? null };
    expect(ruleOnCheck(results).outcome).toBe(outcome);
  });

  const result = fc.constantFrom(...Object.values(RESULTS));
  const results = fc.record({ base: result, fix: result, parent: fc.option(result) });

  test('a check holds only if it fails steadily on the fix, and the base passes it or shows the bug', () => {
    fc.assert(
      fc.property(results, (sides) => {
        if (ruleOnCheck(sides).outcome === 'set-aside') return;
        expect(['fails', 'breaks']).toContain(sides.fix.kind);
        expect([RESULTS.passes, RESULTS.bug]).toContain(sides.base);
        if (sides.base !== RESULTS.passes) expect(sides.parent?.kind).not.toBe('fails');
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  test('a parent that cannot run the check counts as no parent', () => {
    fc.assert(
      fc.property(results, fc.constantFrom(RESULTS.breaks, RESULTS['not-run']), (sides, parent) => {
        expect(ruleOnCheck({ ...sides, parent })).toEqual(ruleOnCheck({ ...sides, parent: null }));
      }),
      { seed: 1 },
    );
  });
});

const ASSERTION = run(1, 'AssertionError: 3 != 4');
const CRASH = run(1, "ValueError: invalid literal: 'x'");
const NO_MODULE = run(1, "ModuleNotFoundError: No module named 'cart'");
const HANG = run(null, '', 'timed-out');

test.each([
  ['another wrong value', [run(1, 'AssertionError: false is not true')], ASSERTION, 'bug'],
  ['a bare exit code', [run(1)], ASSERTION, 'bug'],
  ['a crash beside a wrong value', [CRASH], ASSERTION, 'other'],
  ['the same type of crash', [run(1, 'ValueError: too long')], CRASH, 'bug'],
  ['a wrong value beside a crash', [ASSERTION], CRASH, 'wrong'],
  ['a wrong value with no reproduction', [ASSERTION], null, 'bug'],
  ['the error that the complaint names', [run(1, "KeyError: 'size'")], ASSERTION, 'bug'],
  ['a missing import', [NO_MODULE], CRASH, 'breaks'],
  ['a missing import that is the bug', [NO_MODULE], NO_MODULE, 'bug'],
  ['a hang', [HANG], ASSERTION, 'other'],
  ['a hang that is the bug', [HANG], HANG, 'bug'],
  ['runs that disagree', [ASSERTION, run(0)], ASSERTION, 'flaky'],
  ['a refused run', [ASSERTION, run(null, '', 'refused')], ASSERTION, 'not-run'],
])('resultOf reads %s', (_, runs, symptom, expected) => {
  expect(resultOf(runs, { complaint: 'Some see a KeyError.', run: symptom })).toEqual(RESULTS[expected]);
});

test.each([
  [[run(0)], undefined],
  [[run(0), HANG], 'failed'],
  [[run(null, 'No sandbox.', 'refused')], 'unfinished'],
  [[run(null, 'No sandbox.', 'refused'), ASSERTION], 'failed'],
])('held checks that end as %j make a proof %s', (runs, outcome) => {
  expect(endingOfChecks(runs.map((one) => ({ check: { purpose: 'It' }, run: one })))?.outcome).toBe(outcome);
});

describe('judge', () => {
  const proof = { outcome: 'proven', flags: [], failsBefore: true };
  const attempt = (outcome) => ({ check: { purpose: outcome }, objection: { outcome, claim: 'Bad.', reason: 'Ran.' } });
  const opinion = { verdict: 'rejected', confidence: 'high', reasoning: 'Read it.', objections: ['Slow.'] };
  const judged = (changes, given = proof) => judge({ proof: given, validator: { ...opinion, ...changes } });

  test('a check that holds rejects the fix whatever the verdict, and binds later ones', () => {
    const attempts = [attempt('set-aside'), attempt('regression'), { check: {} }];
    const objections = ['Bad. Its check holds. Ran.', 'Slow.'];
    expect(judged({ verdict: 'validated', attempts })).toMatchObject({ verdict: 'rejected', objections });
    const passes = [{ opinion: null }, { opinion }, { opinion: { attempts } }];
    expect(heldChecks(passes)).toEqual([{ purpose: 'regression' }]);
  });

  test('a rejection whose checks were all set aside says that no run supports it', () => {
    expect(judged({ attempts: [attempt('set-aside')] })).toMatchObject({
      confidence: 'low',
      reasoning: expect.stringMatching(/^No run supports/),
      objections: ['Not shown by a run: Slow.'],
    });
  });

  test("the ticket's case counts as reproduced only if something ran", () => {
    const fromTicket = { ...proof, reproduction: { author: 'ticket' } };
    expect(judged({ ticketCase: 'variant' }).ticketCase).toBe('variant');
    expect(judged({ ticketCase: 'reproduced' }, null).ticketCase).toBe('not-reproduced');
    expect(judged({}).ticketCase).toBeUndefined();
    expect(judge({ proof: fromTicket, validator: 'no-model' }).ticketCase).toBe('reproduced');
  });
});

test('only a review flag from a pattern can be cleared, also once its line has moved', () => {
  const flag = fc.record({
    rule: fc.constantFrom('exits-early', 'swallows-error'),
    level: fc.constantFrom('refuse', 'review', 'note'),
    detail: fc.constantFrom('a.py:3: odd.', 'a.py:9: odd.', 'b.py:3: odd.'),
    clearable: fc.constantFrom(true, undefined),
  });
  const cleared = [{ rule: 'exits-early', detail: 'a.py:3: odd.', reason: 'It is a CLI.' }];
  fc.assert(
    fc.property(flag, (one) => {
      const [after] = withClearedFlags({ flags: [one] }, cleared).flags;
      const matches = one.rule === 'exits-early' && one.detail.startsWith('a.py');
      const note = { rule: one.rule, level: 'note', detail: `${one.detail} The validator cleared this: It is a CLI.` };
      expect(after).toEqual(matches && one.level === 'review' && one.clearable ? note : one);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('runs are folded if only their timings differ', () => {
  const outputs = { a: 'Ran 2 tests in 0.01s\n3', b: 'Ran 2 tests in 0.2s\n4', c: 'Ran 2 tests in 0.03s\n3' };
  const runs = Object.entries(outputs).map(([label, output]) => ({ ...run(0, output), label }));
  const folded = foldEqual([...runs, { ...run(1, outputs.a), label: 'd' }]);
  expect(folded.map(({ labels }) => labels)).toEqual([['a', 'c'], ['b'], ['d']]);
});

test('a validator that can run nothing and clear nothing is not asked to', () => {
  const fields = (canRun, flags) => Object.keys(verdictFormFor({ canRun, flags }).schema.shape);
  const all = fields(true, [{ level: 'review', clearable: true }]);
  const few = fields(false, [{ level: 'review' }]);
  expect(all.filter((field) => !few.includes(field))).toEqual(['failing_runs', 'clear_flags']);
});
