import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { specOf } from '../../src/agent/loop/form.ts';
import { adviceFor } from '../../src/agent/loop/template.ts';
import { doctorByRule } from '../../src/incident/classify.ts';
import { findingForm } from '../../src/incident/forms/finding.ts';
import { contenders } from '../../src/incident/investigation/findings.ts';
import { foldLogs } from '../../src/text/fold-logs.ts';

const SEEDED = { seed: 14, numRuns: 100 };
const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('\n');

describe('a pasted log', () => {
  const log = lines(2000, (n) => `10:${n} ${n % 500 === 250 ? `ERROR no price for ${n}` : 'INFO served'}`);

  test.each([log, `\`\`\`log\n${log}\n\`\`\``])('is folded to its ends and one error of each kind', (pasted) => {
    const folded = foldLogs(`Checkout fails.\n\n${pasted}\n\nIt began today.`);
    expect(folded).toMatch(/^Checkout fails\.[\s\S]*10:0 [\s\S]*10:1999 [\s\S]*It began today\.$/);
    expect(folded.match(/ERROR.*/g)).toEqual(['ERROR no price for 250']);
    expect(folded.length).toBeLessThan(1000);
  });

  test.each([`\`\`\`js\n${log}\n\`\`\``, lines(80, (n) => `${n}. Click it`)])(
    'is not source code or a list',
    (text) => {
      expect(foldLogs(text)).toBe(text);
    },
  );

  test('leaves any short text as it is', () => {
    const line = fc.oneof(fc.string(), fc.constantFrom('```', '~~~ js', '', ' \r'));
    const unchanged = (parts) => foldLogs(parts.join('\n')) === parts.join('\n');
    fc.assert(fc.property(fc.array(line, { maxLength: 40 }), unchanged), SEEDED);
  });
});

test('advice is sent only with the tool that it is about', () => {
  const prompt = 'A.\n\n<!-- with browse -->\nLook.\n<!-- end -->\n<!-- without browse -->\nRead.\n<!-- end -->\n\nB.';
  expect([adviceFor(prompt, ['browse']), adviceFor(prompt, [])]).toEqual(['A.\n\nLook.\n\nB.', 'A.\n\nRead.\n\nB.']);
  fc.assert(
    fc.property(fc.string(), (text) => adviceFor(text, []) === text),
    SEEDED,
  );
});

test('a needless field is left out of one form, and not of the next', () => {
  const shown = (needless) => JSON.stringify(specOf(findingForm, needless)).match(/"(browser_steps|defer_to)":/g);
  expect(shown(['reproduction.browser_steps', 'defer_to'])).toBeNull();
  expect(shown([])).toHaveLength(2);
});

test.each([
  [['backend/a.js', 'app/backend/b.js'], 'backend-doctor'],
  [['backend/a.js', 'frontend/b.js'], null],
  [['backend/a.js'], null],
  [['a.js', 'b.js'], null],
])('for the suspects %j, a rule chooses %s', (suspects, doctor) => {
  expect(doctorByRule(suspects, ['frontend', 'backend'], ['frontend-doctor', 'backend-doctor'])).toBe(doctor);
  expect(doctorByRule(suspects, ['frontend', 'backend'], ['ours'])).toBe('ours');
});

describe('the findings to choose from', () => {
  const by = (doctor, patch, extra) => ({
    id: doctor,
    doctor,
    pass: 1,
    patch,
    evidence: [{}],
    confidence: 'high',
    ...extra,
  });
  const history = by('regression-doctor', 'undo', { evidence: [] });
  const rejected = { synthesis: { sources: { fix: history.id } }, judgement: { verdict: 'rejected' } };
  const combined = { ...rejected, synthesis: { ...rejected.synthesis, combined: { findings: ['a'], patch: 'both' } } };
  const choose = (findings, { pass = 1, passes = [], brokenTests } = {}) =>
    contenders({ findings, passes, regression: { outcome: 'culprit', revert: { brokenTests } } }, pass).map(
      ({ id }) => id,
    );

  test.each([
    ['a guess does not count', [by('a', null, { evidence: [] }), history], {}, [history.id]],
    ['a culprit alone is no rival', [{ ...history, patch: null }, by('a', 'fix')], {}, ['a']],
    ['nor is the same fix', [history, by('a', 'undo')], {}, ['a']],
    ['nor a reversal that breaks tests', [history, by('a', 'fix')], { brokenTests: ['t'] }, ['a']],
    ['a sound reversal is', [history, by('a', 'fix')], {}, ['a', history.id]],
    ['a fix comes before sureness', [by('a', null), by('b', 'fix', { confidence: 'low' })], {}, ['b', 'a']],
    ['a reversal outlasts its pass', [history, by('a', 'fix')], { pass: 2 }, [history.id]],
    ['but not its rejection', [history], { pass: 2, passes: [rejected] }, []],
    ['unless that was of a combined fix', [history], { pass: 2, passes: [combined] }, [history.id]],
    ['and does not answer a review', [history], { pass: 2, passes: [{}, { revision: {} }] }, []],
  ])('%s', (_, findings, situation, expected) => {
    expect(choose(findings, situation)).toEqual(expected);
  });
});
