import { expect, test } from 'vitest';
import { CONVENTIONAL } from '../../src/domain/commit-convention.ts';
import { renderAttempts } from '../../src/render/attempts.ts';
import { renderDocument } from '../../src/render/document.ts';
import { fixTitle } from '../../src/render/fix-title.ts';
import { DIFF, runResult, shippedCase } from '../support/case-file.ts';

function combinedCase() {
  const file = shippedCase();
  const synthesis = {
    ...file.synthesis,
    fixTitle: null,
    fixSummary: 'Round the total and the tax.',
    combined: { findings: ['other-1'], patch: DIFF.replaceAll('cart.js', 'tax.js') },
  };
  return { ...file, synthesis, findings: file.findings.map((one) => ({ ...one, fixTitle: 'round the total' })) };
}

test('a combined fix is not titled after one of its parts', () => {
  expect(fixTitle(combinedCase(), CONVENTIONAL, 72)).toBe('fix: round the total and the tax');
});

test('a combined fix that was never proven is offered whole', () => {
  expect(renderDocument({ ...combinedCase(), proof: null })).toContain('+++ b/src/tax.js');
});

test("what the validator tried is not said of a person's edit", () => {
  const attempt = (purpose, objection) => ({
    check: { purpose, command: 'node check.js', files: [] },
    runs: [{ label: 'fix', ...runResult(objection ? 1 : 0) }],
    objection,
  });
  const attempts = [attempt('an empty cart'), attempt('a refund', { outcome: 'regression', reason: 'It fails.' })];
  const file = shippedCase();
  file.passes = [{ synthesis: file.synthesis, opinion: { attempts } }];
  expect(renderAttempts(file)).toMatch(/It stops the fix.*an empty cart/s);
  const edited = renderAttempts({ ...file, amended: true });
  expect(edited).toContain('It stopped an earlier fix');
  expect(edited).not.toContain('an empty cart');
});
