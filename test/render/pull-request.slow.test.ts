import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderCommitMessage, renderPullRequest } from '../../src/render/pull-request.ts';
import { emptyCase, shippedCase } from '../support/case-file.ts';
import {
  CONTROL,
  caseOf,
  HARMLESS_TAGS,
  headingsIn,
  hostileCase,
  outsideCode,
  REFERENCE,
  tagsIn,
  toHtml,
} from './hostile.ts';

const SECTIONS = ['Summary', 'Root cause', 'Fix', 'Proof', 'Verify plan', 'Verdict', 'Links'];
const options = { draft: false, documentPath: '/data/warroom/wiki/incidents/2026-03-04-discount.md' };

test('a pull request shows the commands, the commits and the output before and after', () => {
  const { title, body } = renderPullRequest(shippedCase(), options);
  expect(title).toBe('fix: discount is applied twice at checkout');
  expect(headingsIn(toHtml(body))).toEqual(SECTIONS);
  expect(body).toMatch(
    /3b7d9f1a5c.*9f2c4e6a8b0d.*7c1e3a5b9d2f.*node test\/discount.*10 == 15.*After.*\nok\n.*npm test/s,
  );
  expect(body).toContain('- [ ] Check out with a $5 code');
  expect(body).toContain('`incidents/2026-03-04-discount.md`');
  expect(body).not.toContain('unproven');
});

test('an unproven draft says so in its title and its first lines', () => {
  const { title, body } = renderPullRequest(emptyCase(), { ...options, draft: true });
  expect(title).toMatch(/\(unproven\)$/);
  expect(body).toMatch(/^## Summary\n\n\*\*This draft is unproven/);
  expect(headingsIn(toHtml(body))).toEqual(SECTIONS);
});

test("a person's edit is not passed off as the fix that was validated", () => {
  const file = shippedCase({ amended: true });
  const { body } = renderPullRequest(file, options);
  expect(body).toMatch(/## Fix\n\nA person wrote or edited.*## Verdict\n\n.*a person has since edited the fix/s);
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

test.each([
  ['Checkout fails.', 'fix: checkout fails'],
  ['TypeError in cart', 'fix: address TypeError in cart'],
  ['Bug: API is down [skip ci]', 'fix: address API is down (skip ci)'],
  ['https://github.com/a/b/issues/1', 'fix: address https://github.com/a/b/issues/1'],
  ['...', 'fix: address discount-applied-twice'],
])('the title %j gives the subject %j', (title, subject) => {
  const file = shippedCase();
  file.incident.title = title;
  expect(renderCommitMessage(file).split('\n').slice(0, 2)).toEqual([subject, '']);
});

test('hostile text mentions nobody, closes nothing and runs nothing', () => {
  fc.assert(
    fc.property(hostileCase, (file) => {
      file.incident.ticket += ' x';
      const { title, body } = renderPullRequest(file, options);
      const html = toHtml(body);
      expect(headingsIn(html)).toEqual(SECTIONS);
      expect([...HARMLESS_TAGS, 'h2', 'blockquote']).toEqual(expect.arrayContaining(tagsIn(html)));
      const message = renderCommitMessage(file);
      for (const text of [title, outsideCode(html), message]) expect(text).not.toMatch(REFERENCE);
      for (const text of [title, body, message]) expect(text).not.toMatch(CONTROL);
      expect(body).not.toMatch(/^\/merge(\s|$)/m);
      expect(message).toMatch(/^fix: [a-z].{0,66}\n\n/);
      expect(message).not.toMatch(/^([#/-]|.{101})/m);
    }),
    { numRuns: Number(process.env.RUNS ?? 30) },
  );
});
