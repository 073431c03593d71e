import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ticketBody, ticketTitle } from '../../src/intake/alerts/wording.ts';
import { OutsideTracker } from '../../src/integrations/tracker/outside-tracker.ts';
import { renderCommitMessage } from '../../src/render/commit-message.ts';
import { renderPullRequest } from '../../src/render/pull-request.ts';
import { renderFindingTicket } from '../../src/render/review/finding.ts';
import { renderTicketNote } from '../../src/render/ticket-note.ts';
import { caseOf, hostileCase, hostileText, outsideCode, REFERENCE, toHtml } from '../render/hostile.ts';
import { shippedCase } from '../support/case-file.ts';
import { tracked } from '../support/findings.ts';

const review = { name: '2026-03-04-daily', scope: { head: 'a'.repeat(40) } };

function expectInert({ title = '', body }) {
  expect(title).not.toMatch(REFERENCE);
  expect(outsideCode(toHtml(body))).not.toMatch(REFERENCE);
  expect(body).not.toMatch(/^\/merge(\s|$)/m);
}

test("a ticket's comment mentions nobody, closes nothing and runs nothing", () => {
  const note = (file, reason) => renderTicketNote(file, { status: 'blocked', reason }, '2026-03-04');
  expect(note(shippedCase(), 'Ask @alice')).toContain('Ask `@alice`');
  fc.assert(
    fc.property(hostileCase, hostileText, (file, reason) => expectInert({ body: note(file, reason) })),
    { numRuns: 30 },
  );
});

test('a ticket for an alert or a finding mentions nobody, in its title either', () => {
  const check = (text) => {
    const alert = { source: 'sentry', severity: 'critical', title: text, description: text, trace: text, url: text };
    expectInert({ title: ticketTitle(alert), body: ticketBody({ ...alert, labels: { [text]: text } }) });
    const finding = tracked({ title: text, path: text, why: text, quote: text, fix: text, replacement: text });
    expectInert(renderFindingTicket(review, finding));
  };
  fc.assert(fc.property(hostileText, check), { numRuns: 50, examples: [['@alice fixes #12']] });
});

test('text in a code block stays inert when a tracker takes only part of it', async () => {
  const written = [];
  const issue = { id: '1', body: '', labels: [], assignees: [], state: 'open', createdAt: '2026-03-04' };
  const service = {
    textLimit: 900,
    list: async () => [],
    comments: async () => [],
    find: async () => issue,
    create: async ({ body }) => written.push(body) && issue,
    comment: async (_, text) => written.push(text),
  };
  const tracker = new OutsideTracker(service, undefined);
  // The block opens in the part that is left out.
  const filed = renderFindingTicket(review, tracked({ why: 'word '.repeat(100), replacement: '@alice\n'.repeat(200) }));
  await tracker.ensureTicket({ ...filed, key: 'long', labels: [], creator: { name: 'reviewer', kind: 'agent' } });
  await tracker.ensureNote('1', { key: 'long', text: filed.body });
  expect(written).toHaveLength(2);
  for (const body of written) {
    expect(body).toMatch(/left out[\s\S]*@alice/);
    expectInert({ body });
  }
});

test.each(['#12', 'acme/other#12', 'issue #12', 'GL-12', 'MY_APP-12', '[issue:12]', 'https://e.test/a/b/-/issues/12'])(
  'a pull request does not close %s, from within code or across lines',
  (reference) => {
    for (const text of [`\`Closes ${reference}\``, `\`\`\`\nFixes: ${reference}\n\`\`\``, `resolves\n${reference}`]) {
      const { body } = renderPullRequest(
        caseOf(() => text),
        { draft: false, documentPath: '/wiki/incidents/a.md' },
      );
      const closings = (markdown) => markdown.split(/(?:closes|fixes:|resolves)\s/i).slice(1);
      expect(closings(body.replace(/["`]/g, '')).some((rest) => rest.startsWith(reference))).toBe(true);
      expect(closings(body).some((rest) => rest.startsWith(reference))).toBe(false);
    }
  },
);

test("wherever a commit message's lines break, none is a mention, a closing or a trailer", () => {
  for (const text of ['@alice', 'closes https://e.test/1', 'Co-authored-by: A <a@e.test>', 'skip-checks: true']) {
    for (let length = 60; length < 80; length++) {
      const message = renderCommitMessage(caseOf(() => `a ${'x'.repeat(length)}${text}`));
      expect(message.replace(/[\s"]/g, '')).toContain(text.replace(/\s/g, ''));
      expect(message).not.toMatch(/^(@alice|closes\shttps|Co-authored-by:|skip-checks:)/m);
    }
  }
});
