import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PRIORITIES } from '../../src/domain/review/finding.ts';
import { isStated, settle, settleAll, settleCheck } from '../../src/domain/review/settle.ts';
import { ruleOnReproduction, strongest, withEarlier } from '../../src/domain/review/trial.ts';
import { judge, validatorBatches } from '../../src/domain/review/verdict.ts';
import { renderFinding } from '../../src/render/review/finding.ts';
import { checkContribution, withFailuresOfProof } from '../../src/review/checks/check-findings.ts';
import { candidatesOf, loadCandidates, placeMisquoted } from '../../src/review/findings/sift.ts';
import { track } from '../../src/review/findings/track.ts';
import { mergeFindings } from '../../src/review/merge/merge-findings.ts';
import { finding, tracked } from '../support/findings.ts';

const SAID = ['Count each item once\nThe total no longer\nmultiplies by the `quantity`.'];
const MEANT = 'the total no longer multiplies by the quantity';

const trialOf = (outcome) => ({
  proven: outcome === 'regression' || outcome === 'fails',
  account: `It is ${outcome}.`,
  reproduction: { command: `run ${outcome}`, files: { 'a.js': 'check();' } },
  evidence: {
    outcome,
    account: `It is ${outcome}.`,
    command: `run ${outcome}`,
    runs: [
      { side: 'base', result: 'exit code 0', output: '' },
      { side: 'change', result: 'exit code 1', output: '5 == 15' },
    ],
  },
});

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const priority = fc.constantFrom(...PRIORITIES);
const trial = fc.constantFrom('regression', 'fails', 'passes', 'set-aside').map(trialOf);
const ruling = fc.record({
  verdict: fc.constantFrom('confirmed', 'unconfirmed', 'rejected'),
  reason: fc.constant('Traced.'),
  priority: fc.option(priority),
  intended: maybe(fc.constantFrom('It is meant, surely', 'total')),
  repeats: maybe(fc.integer({ min: 0, max: 5 })),
  trial: maybe(trial),
});
const candidate = fc.record({
  finding: fc.record({ priority, question: fc.boolean(), line: fc.nat(9) }).map(finding),
  trial: maybe(trial),
  ruling: maybe(ruling),
});
const holds = (arbitrary, check) => fc.assert(fc.property(arbitrary, check), { seed: 15, numRuns: 400 });
const verdictOf = (upheld) =>
  judge(track({ upheld, rejected: [], earlier: [], files: [], finished: [] }).findings, true);

describe('a regression', () => {
  test('is never approved, whatever its priority, its line or the ruling', () => {
    holds(fc.array(candidate, { maxLength: 4 }), (all) => {
      const shown = all.some((one) => [one.trial, one.ruling?.trial].some((t) => t?.evidence.outcome === 'regression'));
      // With no diff, no other finding is on a changed line.
      expect(verdictOf(settleAll(all, SAID).upheld).verdict !== 'approve').toBe(shown);
    });
  });

  test.each([
    ['regression', 'changes-requested'],
    ['set-aside', 'changes-requested'],
    ['passes', 'approve'],
  ])('that is reported again with no reproduction gets its old one: if that gives %s, %s', (outcome, verdict) => {
    const before = tracked(trialOf('regression'));
    const candidates = candidatesOf([finding()], [], [{ finding: before, standing: true }], []);
    expect(candidates).toMatchObject([{ earlierReproduction: before.reproduction }]);
    const { upheld } = settleAll(
      [{ finding: candidates[0], trial: withEarlier(candidates[0], undefined, trialOf(outcome)) }],
      SAID,
    );
    expect([upheld.length, verdictOf(upheld).verdict]).toEqual([1, verdict]);
    expect(upheld[0]).not.toHaveProperty('earlierReproduction');
  });

  test.each([
    ['regression', 'It is regression.'],
    ['set-aside', 'no run has shown it mended. This time: It is set-aside.'],
    ['fails', 'no run has shown it mended. This time: It is fails.'],
    [undefined, 'no run has shown it mended. It was not run again.'],
    ['passes', null],
  ])('that nobody repeats, on a line that stands or is rewritten, with the rerun %s', async (outcome, said) => {
    for (const standing of [true, false]) {
      const earlier = [{ standing, finding: tracked({ ...trialOf('regression'), quote: 'sum();', replacement: 'x' }) }];
      const candidates = candidatesOf([], [], earlier, []);
      expect(candidates).toMatchObject([{ replacement: standing ? 'x' : null }]);
      const rerun = outcome && trialOf(outcome);
      const stored = {
        'review-trial': withEarlier(candidates[0], rerun, rerun),
        'review-ruling': { verdict: 'rejected', reason: 'Looks mended.', priority: null },
      };
      const records = { get: async () => ({ candidates }), all: async (_, kind) => new Map([['1', stored[kind]]]) };
      const settled = settleAll(await loadCandidates({ records }, 'r'), SAID);
      const { findings, resolved } = track({ ...settled, earlier, files: [], finished: [] });
      expect([judge(findings, true).verdict, resolved.length]).toEqual(
        said ? ['changes-requested', 0] : ['approve', 1],
      );
      if (said)
        expect(findings).toMatchObject([{ state: 'persistent', evidence: { account: expect.stringContaining(said) } }]);
    }
  });

  test.each([
    [1, { path: 'cart.js', line: 1, quote: 'sum();' }],
    [99, { path: '', line: 0, quote: '' }],
  ])('outweighs a wrong quote at line %i, as nothing else does', async (line, where) => {
    const source = { files: [], read: async () => 'sum();\n', redact: (text) => text };
    const claim = await placeMisquoted(source, finding({ line, quote: 'no();', replacement: 'x' }), 'Misquoted.');
    const { upheld } = settleAll([{ finding: claim, trial: trialOf('regression') }], SAID);
    expect([upheld, verdictOf(upheld).verdict]).toMatchObject([[{ ...where, replacement: null }], 'changes-requested']);
    for (const own of [undefined, ...['fails', 'passes', 'set-aside'].map(trialOf)]) {
      const one = { finding: claim, trial: own };
      expect([settle(one, SAID).rejection, validatorBatches([one])]).toEqual(['Misquoted.', []]);
    }
  });

  test('is dismissed only by a ruling on this work', () => {
    const dismissed = [{ standing: true, finding: tracked({ dismissal: { id: 'd' } }) }];
    const upheld = [finding(trialOf('regression'))];
    const verdicts = [
      { earlier: dismissed },
      { earlier: dismissed, foreignDismissals: ['d'] },
      { earlier: [], dismissedElsewhere: dismissed },
    ].map(
      (history) => judge(track({ upheld, rejected: [], files: [], finished: [], ...history }).findings, true).verdict,
    );
    expect(verdicts).toEqual(['approve', 'changes-requested', 'changes-requested']);
  });

  test('may be rejected in the words of the change', () => {
    const ruled = { verdict: 'rejected', reason: 'Meant.', priority: null, intended: MEANT };
    const { rejected } = settleAll([{ finding: finding(), trial: trialOf('regression'), ruling: ruled }], SAID);
    expect(rejected).toMatchObject([{ reason: `Meant. The change says: "${MEANT}"` }]);
  });

  test('is reported once, though two findings call each other repeats', () => {
    const repeat = (repeats) => ({
      finding: finding(),
      trial: trialOf('regression'),
      ruling: { verdict: 'rejected', reason: 'A repeat.', priority: null, repeats },
    });
    expect(settleAll([repeat(2), repeat(1)], SAID).upheld).toHaveLength(1);
  });

  test.each([
    [MEANT, true],
    ['Count each item once', true],
    ['quantity', false],
    ['The total is halved', false],
    [' '.repeat(20), false],
  ])('is excused by %j: %s', (quote, stated) => {
    expect(isStated(quote, SAID)).toBe(stated);
  });

  test('that only the proof saw is a finding', () => {
    const run = (exitCode) => ({ outcome: 'exited', exitCode, output: '' });
    const proof = {
      tests: { command: { line: 'make t' }, before: run(1), after: run(1), newFailures: ['adds'] },
      checks: [{ name: 'lint', command: 'lint', outcome: 'newly-failing', details: ['a.js: unused'] }],
    };
    const red = { kind: 'lint', name: 'lint', line: 'lint', source: 'CI', status: 'pre-existing' };
    const found = withFailuresOfProof([red], proof).flatMap((result) => checkContribution(result).findings);
    expect(found.map(settleCheck)).toMatchObject([
      { priority: 'P1', standing: 'proven', evidence: { outcome: 'regression', command: 'lint' } },
      { priority: 'P0', standing: 'proven', evidence: { runs: [{ side: 'base' }, { side: 'change' }] } },
    ]);
  });
});

describe('any finding', () => {
  test('is dropped when its reproduction passes, and no validator is asked', () => {
    holds(candidate, (one) => {
      const refuted = { ...one, trial: trialOf('passes'), ruling: one.ruling && { ...one.ruling, trial: undefined } };
      expect(settle(refuted, SAID).rejection).toBe('Its own reproduction passes on the change.');
      expect(validatorBatches([refuted])).toEqual([]);
    });
  });

  test('fares with a reproduction that could not run as it does with none', () => {
    holds(candidate, (one) => {
      const [broken, without] = [trialOf('set-aside'), undefined].map((own) => settle({ ...one, trial: own }, SAID));
      expect([broken.rejection, broken.finding.standing]).toEqual([without.rejection, without.finding.standing]);
    });
  });

  test('is proven only by a run, never raised, and lowered only with a reason', () => {
    holds(candidate, (one) => {
      const { standing, priority: now, lowered, evidence } = settle(one, SAID).finding;
      const byReading = one.ruling?.verdict === 'confirmed' ? 'confirmed' : 'in-doubt';
      expect(standing).toBe(one.trial?.proven || one.ruling?.trial?.proven ? 'proven' : byReading);
      expect(standing === 'proven').toBe(['regression', 'fails'].includes(evidence?.outcome));
      expect(now >= one.finding.priority).toBe(true);
      expect(lowered).toEqual(
        now > one.finding.priority ? { from: one.finding.priority, reason: 'Traced.' } : undefined,
      );
    });
  });

  test("keeps every merged reviewer's reproduction, and is refuted only if all pass", () => {
    const by = (name) => finding({ foundBy: [name], reproduction: { command: name, files: {} } });
    const [{ reproduction, otherReproductions }] = mergeFindings([by('a'), by('b')]).findings;
    expect([reproduction.command, otherReproductions[0].reproduction.command].sort()).toEqual(['a', 'b']);
    holds(fc.array(trial, { minLength: 1 }), (all) => {
      const passes = ({ evidence }) => evidence.outcome === 'passes';
      expect(passes(strongest(all))).toBe(all.every(passes));
    });
  });

  test('shows its standing, both sides and why it was lowered', () => {
    const ruled = { verdict: 'confirmed', reason: 'Traced.', priority: 'P3', whyLower: 'Rare.' };
    const shown = (own) =>
      renderFinding(tracked(settle({ finding: finding(), trial: own, ruling: ruled }, []).finding));
    expect(shown(trialOf('regression'))).toMatch(
      /Proven.*from P2 to P3: Rare.*\$ run regression\n== base: exit code 0\n== change: exit code 1\n5 == 15.*check\(\)/s,
    );
    expect(shown(trialOf('set-aside'))).toContain('Confirmed by reading. Its reproduction shows nothing.');
    const released = tracked({ proven: true, reproduction: { command: 'old one', files: {} } });
    expect(renderFinding(released)).toMatch(/Proven.*old one/s);
  });
});

const side = (kind) => kind && (/-(bug|else)$/.test(kind) ? { kind: 'fails', as: kind } : { kind });

test.each([
  ['passes', 'the-bug', 'regression'],
  ['passes', 'something-else', 'regression'],
  ['passes', 'breaks', 'regression'],
  ['passes', 'not-run', 'set-aside'],
  ['passes', 'flaky', 'set-aside'],
  ['flaky', 'the-bug', 'set-aside'],
  ['the-bug', 'passes', 'passes'],
  ['the-bug', 'the-bug', 'fails'],
  ['breaks', 'the-bug', 'fails'],
  ['not-run', 'the-bug', 'fails'],
  [null, 'the-bug', 'fails'],
  ['breaks', 'breaks', 'set-aside'],
  ['something-else', 'something-else', 'set-aside'],
])('a reproduction with %s on the base and %s on the change: %s', (base, change, outcome) => {
  expect(ruleOnReproduction(side(base), side(change)).outcome).toBe(outcome);
});
