import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderCommitMessage } from '../../src/render/commit-message.ts';
import { renderPullRequest } from '../../src/render/pull-request.ts';
import { emptyCase, shippedCase } from '../support/case-file.ts';
import {
  caseOf,
  FOLD_TAGS,
  HARMLESS_TAGS,
  HIDDEN,
  headingsIn,
  hostileCase,
  outsideCode,
  REFERENCE,
  tagsIn,
  toHtml,
} from './hostile.ts';

const SECTIONS = ['Root cause', 'Fix', 'Proof', 'Risks and open questions'];
const options = { draft: false, documentPath: '/data/warroom/wiki/incidents/2026-03-04-discount.md' };

const unfolded = (body) => body.replace(/<details>.*?<\/details>/gs, '');

test('cause, fix, counts and questions fit one screen, and output and hashes are folded', () => {
  const file = shippedCase();
  const counts = { passed: 12, failed: 1, skipped: 0, source: 'report' };
  file.proof.tests.counts = { before: counts, after: { ...counts, passed: 13, skipped: 2 } };
  file.proof.checks = [{ name: 'lint', command: 'npm run lint', outcome: 'passes', details: [] }];
  file.synthesis.rootCause += `${' It does so in many ways.'.repeat(80)} The last way.`;
  file.synthesis.openQuestions.push('Two?', 'Three?', 'Four?');
  const { title, body } = renderPullRequest(file, options);
  expect(title).toBe('fix: subtract the discount once');
  expect(headingsIn(toHtml(body))).toEqual(SECTIONS);
  const screen = unfolded(body);
  expect(screen).toMatch(/SHOP-12.*discount twice.*3b7d9f1a5c.*node test\/discount.*`lint` passes.*be corrected\?/s);
  expect(screen).toContain('13 passed, 1 failed, 2 skipped with the fix; 12 passed, 1 failed without it');
  expect(screen).not.toMatch(/9f2c4e6a8b|7c1e3a5b9d|10 == 15|last way|Four/);
  expect(screen.split('\n').filter(Boolean).length).toBeLessThanOrEqual(20);
  expect(body).toMatch(/last way.*10 == 15.*After.*\nok\n.*9f2c4e6a8b0d.*7c1e3a5b9d2f.*Four/s);
  expect(body).toContain('- [ ] Check out with a $5 code');
  expect(body).toContain('`incidents/2026-03-04-discount.md`');
  expect(body).not.toContain('unproven');
});

test("the validator's risks lead the open questions, unless they were of an earlier fix", () => {
  const file = shippedCase();
  const pass = (synthesis, risk) => ({ ...file.passes.at(-1), synthesis, opinion: { risks: [risk] } });
  file.passes = [
    pass({ ...file.synthesis, fixSummary: 'Another.' }, 'Of the first fix.'),
    pass(file.synthesis, 'Old orders refund less.'),
  ];
  const { body } = renderPullRequest(file, options);
  expect(unfolded(body)).toMatch(/Old orders refund less.*be corrected\?/s);
  expect(body).not.toContain('Of the first fix');
});

test('it lists what the validator tried', () => {
  const file = shippedCase();
  const run = (label, exitCode) => ({ label, ...file.proof.after, exitCode });
  const check = { purpose: 'Two codes at once', command: 'node try.js', files: [] };
  const attempts = [{ number: 1, check, runs: [run('base', 1), run('fix', 0)] }];
  file.passes = [{ ...file.passes.at(-1), synthesis: file.synthesis, opinion: { attempts } }];
  expect(renderPullRequest(file, options).body).toContain(
    '| Two codes at once | base: exit code 1; fix: exit code 0 |',
  );
});

test('an unproven draft says so in its title and its first lines', () => {
  const { title, body } = renderPullRequest(emptyCase(), { ...options, draft: true });
  expect(title).toMatch(/\(unproven\)$/);
  expect(body).toMatch(/^\*\*This draft is unproven/);
  expect(headingsIn(toHtml(body))).toEqual(SECTIONS);
});

test("a person's edit is not passed off as the fix that was validated", () => {
  const file = shippedCase({ amended: true });
  const { body } = renderPullRequest(file, options);
  expect(body).toMatch(/## Fix\n\nA person wrote or edited.*Verdict: .*a person has since edited the fix/s);
  expect(body + renderCommitMessage(file)).not.toContain(file.synthesis.fixSummary);
});

test('local paths are left out, and routes and URLs stay', () => {
  const file = shippedCase();
  file.proof.before.output = [
    'at total (file:///data/warroom/workspaces/inc/0a1b2c3d/tree/src/cart.js:2:9)',
    'at /srv/code/shop/src/tax.js and /home/me/.nvm/bin/node with /data/repro/check.js',
    'GET /api/cart/items https://example.com/home/me/x',
  ].join('\n');
  expect(renderPullRequest(file, options).body).toContain(
    'at total (src/cart.js:2:9)\nat src/tax.js and …/node with …/check.js\nGET /api/cart/items https://example.com/home/me/x',
  );
});

test.each(['`', '<a', 'word '])("a case full of %j stays within GitHub's limits, with every section", (unit) => {
  const file = caseOf(() => `a ${unit.repeat(20_000)}`);
  file.synthesis.verifyPlan = Array(200).fill(unit.repeat(3000));
  file.proof.tests.newFailures = file.synthesis.verifyPlan;
  const { title, body } = renderPullRequest(file, options);
  expect(title.length).toBeLessThan(256);
  expect(body.length).toBeLessThanOrEqual(60_000);
  expect(body.match(/(?<=^## ).*/gm)).toEqual(SECTIONS);
});

const subjectOf = (file, convention) => renderCommitMessage(file, convention).split('\n')[0];

test.each([
  ['Round the total once.', 'fix: round the total once'],
  ['fix(cart): Round the total', 'fix: round the total'],
  ['API calls wait [skip ci]', 'fix: change API calls wait (skip ci)'],
  ['Tell @alice of #12\u202e', 'fix: tell @ alice of # 12<U+202E>'],
  ['割引を一度だけ引く', 'fix: 割引を一度だけ引く'],
  ['...', 'fix: correct cart.js for "Discount is applied twice at checkout"'],
])('the title %j gives the subject %j, from the coordinator or the doctor', (fixTitle, subject) => {
  const [one, other] = [shippedCase(), shippedCase()];
  one.synthesis.fixTitle = fixTitle;
  other.findings[0].fixTitle = fixTitle;
  expect([subjectOf(one), subjectOf(other)]).toEqual([subject, subject]);
});

test('a reversal is titled by rule, and an edit not by what the doctors did', () => {
  const file = shippedCase();
  file.findings[0].doctor = 'regression-doctor';
  file.regression.culprit.subject += ' (#41)';
  expect(subjectOf(file)).toBe('fix: revert part of "Stack discount codes"');
  file.regression.revert.culpritLines = 2;
  expect(subjectOf(file, { prefix: '', capital: true })).toBe('Revert "Stack discount codes"');
  file.regression.culprit.subject = 'word '.repeat(30);
  expect(subjectOf(file)).toMatch(/^fix: revert ".{50,57}…"$/);
  expect(subjectOf({ ...file, amended: true })).toMatch(/^fix: correct cart\.js for/);
});

test('hostile text mentions nobody, closes nothing and runs nothing', () => {
  fc.assert(
    fc.property(hostileCase, (file) => {
      file.incident.ticket += ' x';
      const { title, body } = renderPullRequest(file, options);
      const html = toHtml(body);
      expect(headingsIn(html)).toEqual(SECTIONS);
      expect([...HARMLESS_TAGS, ...FOLD_TAGS, 'h2', 'blockquote']).toEqual(expect.arrayContaining(tagsIn(html)));
      const message = renderCommitMessage(file);
      for (const text of [title, outsideCode(html), message]) expect(text).not.toMatch(REFERENCE);
      for (const text of [title, body, message]) expect(text).not.toMatch(HIDDEN);
      expect(body).not.toMatch(/^\/merge(\s|$)/m);
      expect(message).toMatch(/^fix: [a-z].{0,66}\n\n/);
      expect(message).not.toMatch(/^([#/-]|.{101})/m);
    }),
    { numRuns: Number(process.env.RUNS ?? 30) },
  );
});
