import fc from 'fast-check';
import { expect, test } from 'vitest';
import { textOf } from '../../src/domain/chat/rich-text.ts';
import { renderChatReport } from '../../src/render/chat-report.ts';
import { nextStep } from '../../src/render/next-step.ts';
import { renderSummary } from '../../src/render/summary.ts';
import { emptyCase, shippedCase } from '../support/case-file.ts';
import { CONTROL, hostileCase } from './hostile.ts';

const { judgement, proof, regression, shipment } = shippedCase();
const local = { ...shipment, fetchCommand: 'git fetch /m.git warroom/x:warroom/x' };
const declined = (reason) => ({ outcome: 'declined', reason, detail: 'It said no.', branch: null });
const unshipped = (changes) => shippedCase({ shipment: null, judgement: { ...judgement, ...changes } });
const inconclusive = (parts) => emptyCase({ judgement: { ...judgement, verdict: 'inconclusive' }, ...parts });
const toPlain = (text) => text.map((line) => line.map(textOf).join('')).join('\n');
const plainReport = (file, path) => toPlain(renderChatReport(file, path));
const ended = (kind) => ({ agents: [{ name: 'a', outcome: { kind, detail: '' } }] });

test('the summary is eight lines', () => {
  expect(renderSummary(shippedCase({ shipment: local }), '/wiki/a  b.md').split('\n')).toEqual([
    'Incident  inc-4f9a: Discount is applied twice at checkout',
    'State     A proven fix is on a branch',
    'Verdict   validated, high confidence',
    'Culprit   3b7d9f1a5c Stack discount codes (Test)',
    'Proof     fails before the fix, passes after it, no test newly fails (1 test failed already)',
    'Branch    warroom/2026-03-04-discount-applied-twice, get it with: git fetch /m.git warroom/x:warroom/x',
    'Document  /wiki/a  b.md',
    'Next      Fetch the branch, review it, merge it and follow the verify plan.',
  ]);
  expect(renderSummary(emptyCase(), '/d.md')).toMatch(
    /none yet\nCause +not found\nProof +none was run\nBranch +none\n/,
  );
});

test('the chat report has the verdict, the cause and the fate of the pull request', () => {
  const report = plainReport(shippedCase(), '/d.md');
  expect(report).toMatch(
    /validated, high.*backend.*p1.*subtracts.*regression-doctor.*Retries: 1.*\/d\.md.*SHOP-12: moved/s,
  );
  expect(report).toMatch(/pull\/7\nVerify plan:\n• Check out/);
  expect(plainReport(shippedCase({ shipment: declined('push-failed') }), '')).toContain('(push-failed): It said no.');
  const skipped = emptyCase({ shipment: { outcome: 'skipped', detail: 'No fix.' } });
  expect(plainReport(skipped, '')).toContain('No pull request was tried: No fix.');
});

test('hostile text adds no line and controls no terminal', () => {
  fc.assert(
    fc.property(hostileCase, (file) => {
      const summary = renderSummary(file, file.incident.title);
      const report = renderChatReport(file, file.incident.title);
      expect(summary.split('\n')).toHaveLength(8);
      expect(summary + toPlain(report)).not.toMatch(CONTROL);
      expect(toPlain(report).split('\n')).toHaveLength(report.length);
    }),
  );
});

test.each([
  ['running', emptyCase(), /warroom incidents show inc-4f9a/],
  ['a draft', shippedCase({ shipment: { ...shipment, draft: true } }), /before you merge: it is a draft/],
  ['not shipped', unshipped({}), /^Review the diagnosis, then .*`warroom ship inc-4f9a`/],
  ['less sure', unshipped({ confidence: 'medium' }), /only medium confidence.*warroom ship inc-4f9a --approve/],
  ['no diff', { ...unshipped({}), proof: null }, /no diff to ship/],
  ['conditional', unshipped({ verdict: 'conditional', condition: 'Ask\nbilling.' }), /--approve.*Ask billing/],
  ['rejected', unshipped({ verdict: 'rejected' }), /objections.*Proposed fix/],
  ['precondition', shippedCase({ shipment: declined('precondition') }), /Settle.*warroom ship inc/],
  ['worktree-setup', shippedCase({ shipment: declined('worktree-setup') }), /set-up.*warroom ship inc/],
  ['apply-failed', shippedCase({ shipment: declined('apply-failed') }), /does not apply.*Proposed fix/],
  ['verify-failed', shippedCase({ shipment: declined('verify-failed') }), /failed its proof/],
  ['hook-failed', shippedCase({ shipment: declined('hook-failed') }), /commit hooks/],
  ['push-failed', shippedCase({ shipment: declined('push-failed') }), /may push/],
  ['pr-create-failed', shippedCase({ shipment: declined('pr-create-failed') }), /branch is pushed/],
  ['a failed run', inconclusive({ failure: 'The disk is full.' }), /stopped the run.*disk is full/],
  ['no reproduction', inconclusive({}), /--repro/],
  ['a broken proof', inconclusive({ proof: { ...proof, outcome: 'unfinished' } }), /warroom verify inc-4f9a/],
  ['no model answer', inconclusive(ended('model-unavailable')), /model was out of reach/],
  ['a time-out', inconclusive(ended('timed-out')), /raise the limits/],
  ['only a culprit', inconclusive({ regression }), /git show 3b7d9f1a5c/],
  ['never worked', inconclusive({ regression: { ...regression, outcome: 'never-worked' } }), /--good/],
  ['flaky', inconclusive({ regression: { ...regression, outcome: 'too-flaky' } }), /fails every time/],
])('next step: %s', (_, file, expected) => {
  expect(nextStep(file)).toMatch(expected);
});
