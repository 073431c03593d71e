import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { needsApproval, stillHolds, whyNotShip } from '../../src/domain/shipping.ts';
import { ticketOutcome } from '../../src/domain/ticket-outcome.ts';
import { judge } from '../../src/domain/verdict.ts';
import { emptyCase } from '../support/case-file.ts';

const proofOf = (outcome, extra = {}) => ({
  outcome,
  summary: `It is ${outcome}.`,
  diff: 'diff',
  flags: [],
  tests: { newFailures: [] },
  ...extra,
});
const opinionOf = (verdict, confidence = 'high') => ({
  verdict,
  confidence,
  reasoning: 'Read it.',
  objections: [],
  condition: 'Check it.',
});
const flagged = { flags: [{ level: 'review', detail: 'A hunk is not needed.' }] };
const breaks = proofOf('breaks-tests', { tests: { newFailures: ['adds tax'] } });

const hearings = fc.record({
  proof: fc.option(
    fc
      .tuple(
        fc.constantFrom('proven', 'breaks-tests', 'failed', 'unproven', 'unfinished'),
        fc.constantFrom({}, flagged),
      )
      .map((parts) => proofOf(...parts)),
  ),
  isRevert: fc.boolean(),
  validator: fc.constantFrom(
    'no-model',
    { silent: 'it timed out.' },
    ...['validated', 'conditional', 'rejected'].map((verdict) => opinionOf(verdict)),
  ),
});

describe('judge', () => {
  test.each([
    ['validated', proofOf('proven'), false, 'no-model'],
    ['conditional', proofOf('proven', flagged), false, 'no-model'],
    ['conditional', breaks, true, 'no-model'],
    ['inconclusive', proofOf('unproven'), false, 'no-model'],
    ['inconclusive', null, false, 'no-model'],
    ['validated', proofOf('unproven'), false, opinionOf('validated')],
    ['conditional', breaks, true, opinionOf('validated')],
    ['rejected', breaks, false, opinionOf('validated')],
    ['rejected', proofOf('failed'), true, opinionOf('validated')],
    ['rejected', proofOf('failed'), false, { silent: 'it timed out.' }],
    ['rejected', proofOf('proven'), false, opinionOf('rejected')],
    ['inconclusive', proofOf('proven'), false, { silent: 'it timed out.' }],
    ['inconclusive', proofOf('unfinished'), false, opinionOf('rejected')],
  ])('row %# is %s', (verdict, proof, isRevert, validator) => {
    expect(judge({ proof, isRevert, validator }).verdict).toBe(verdict);
  });

  test("never raises the validator's verdict, and validates nothing that a run speaks against", () => {
    const rank = ['inconclusive', 'rejected', 'conditional', 'validated'];
    fc.assert(
      fc.property(hearings, (hearing) => {
        const { verdict, condition } = judge(hearing);
        if (hearing.validator.verdict)
          expect(rank.indexOf(verdict)).toBeLessThanOrEqual(rank.indexOf(hearing.validator.verdict));
        if (verdict === 'validated') expect(['proven', 'unproven', undefined]).toContain(hearing.proof?.outcome);
        expect(Boolean(condition)).toBe(verdict === 'conditional');
      }),
      { numRuns: 500 },
    );
  });
});

describe('the shipping gate', () => {
  const files = fc
    .tuple(
      hearings,
      fc.constantFrom('high', 'medium'),
      fc.boolean(),
      fc.constantFrom(null, 'approved', 'rejected', 'expired'),
    )
    .map(([hearing, confidence, required, outcome]) => ({
      incident: { approval: { required } },
      proof: hearing.proof,
      judgement: { ...judge(hearing), confidence },
      decision: outcome && { outcome },
    }));

  test('opens unasked only for a confident, validated diff, and for no approval on a rejected or unjudged one', () => {
    fc.assert(
      fc.property(files, (file) => {
        const { judgement, proof, decision, incident } = file;
        const sound = Boolean(proof) && ['validated', 'conditional'].includes(judgement.verdict);
        const certain =
          judgement.verdict === 'validated' && judgement.confidence === 'high' && !incident.approval.required;
        const allowed = decision?.outcome === 'approved' || (certain && decision?.outcome !== 'rejected');
        expect(whyNotShip(file) === null).toBe(sound && allowed);
        expect(whyNotShip(file, true) === null).toBe(sound && decision?.outcome !== 'rejected');
        expect(needsApproval(file)).toBe(sound && !allowed && decision?.outcome !== 'rejected');
      }),
      { numRuns: 500 },
    );
  });

  test('a fresh proof may break only the tests that a person accepted', () => {
    const worse = proofOf('breaks-tests', { tests: { newFailures: ['adds tax', 'rounds'] } });
    expect([
      stillHolds(breaks, breaks),
      stillHolds(breaks, null),
      stillHolds(worse, breaks),
      stillHolds(proofOf('failed'), breaks),
    ]).toEqual([true, false, false, false]);
  });
});

describe('ticketOutcome', () => {
  const judged = (verdict, extra = {}) => ({
    judgement: { verdict, reasoning: 'Nothing was found.', ...extra },
    shipment: { outcome: 'skipped', detail: 'Not sure.' },
  });
  const shipped = { ...judged('validated'), shipment: { outcome: 'shipped' } };

  test.each([
    ['solved', /pull request/, shipped],
    ['done', /Merged/, { ...shipped, aftermath: { outcome: 'merged', detail: 'Merged.' } }],
    ['blocked', /Closed/, { ...shipped, aftermath: { outcome: 'closed', detail: 'Closed.' } }],
    [
      'in_review',
      /push-failed.*No access/,
      { ...judged('validated'), shipment: { outcome: 'declined', reason: 'push-failed', detail: 'No access.' } },
    ],
    ['in_review', /Not sure/, judged('validated')],
    ['in_review', /Check the flag/, judged('conditional', { condition: 'Check the flag.' })],
    ['in_review', /in time/, { ...judged('validated'), decision: { outcome: 'expired' } }],
    ['in_review', /already fixes/, { ...judged('inconclusive'), cover: {} }],
    ['blocked', /Too risky/, { ...judged('conditional'), decision: { outcome: 'rejected', reason: 'Too risky.' } }],
    ['blocked', /Nothing was found/, judged('rejected')],
    ['blocked', /Nothing was found/, judged('inconclusive')],
    ['open', /released/, { ...judged('inconclusive'), cancelled: true }],
  ])('row %# is %s', (status, reason, facts) => {
    expect(ticketOutcome(emptyCase(facts))).toEqual({ status, reason: expect.stringMatching(reason) });
  });
});
