import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isClosed } from '../../../src/domain/ticket.ts';
import { fromAdf } from '../../../src/integrations/jira/from-adf.ts';
import { toAdf } from '../../../src/integrations/jira/to-adf.ts';
import { kindIn, priorityIn, statusLabels, statusOf } from '../../../src/integrations/tracker/labels.ts';
import { nextState, readState } from '../../../src/integrations/tracker/states.ts';
import { issueKey, issueNumber } from '../../../src/integrations/tracker/ticket-ids.ts';
import { inline, prose } from '../../../src/render/markdown.ts';
import { exactFence, splitFences } from '../../../src/text/fences.ts';
import { isValidAdf } from '../../support/jira.ts';

const statuses = fc.constantFrom('open', 'in_progress', 'in_review', 'blocked', 'solved', 'done', 'cancelled');
const markup = fc
  .array(
    fc.constantFrom(
      ...'\n|\n\n| |  |a|b c|*|**|_|`|```|~~|# |- |1. |> |---|<b>|[x](https://x.test)|[y](javascript:1)|![i](u)|\\|[ ] '.split(
        '|',
      ),
      '|a|\n|-|\n',
    ),
    { maxLength: 30 },
  )
  .map((parts) => parts.join(''));

test.each([
  ['🐛 Bug', 'bug', null],
  ['kind/feature', 'feature', null],
  ['priority::1', null, 'high'],
  ['High priority', null, 'high'],
  ['P0', null, 'urgent'],
  ['not a bug', null, null],
  ['3', null, null],
  ['high-contrast', null, null],
])('the label %s means kind %s and priority %s', (label, kind, priority) => {
  expect([kindIn([label]), priorityIn([label])]).toEqual([kind, priority]);
});

test('on any workflow with a start and an end, a status reads back whatever came before, and only closing closes', () => {
  const extras = fc.subarray([
    { name: 'Doing', category: 'started' },
    { name: 'In Review', category: 'started' },
    { name: 'Blocked', category: 'started' },
    { name: 'Canceled', category: 'cancelled' },
  ]);
  const labels = fc.subarray(['bug', 'Blocked', 'status: in progress', 'warroom-solved', 'warroom-cancelled']);
  fc.assert(
    fc.property(extras, labels, fc.array(statuses), (more, first, steps) => {
      const states = [{ name: 'Todo', category: 'waiting' }, { name: 'Done', category: 'finished' }, ...more];
      let issue = { id: 'ENG-1', state: 'open', labels: first };
      for (const status of steps) {
        const next = nextState(issue, status, states);
        const state = next ? readState(next) : issue.state;
        const { add, remove } = statusLabels(status, state, issue.labels);
        issue = { ...issue, state, labels: [...issue.labels.filter((label) => !remove.includes(label)), ...add] };
        expect([statusOf(state, issue.labels), isClosed(state)]).toEqual([status, isClosed(status)]);
        expect(issue.labels.includes('bug')).toBe(first.includes('bug'));
      }
    }),
  );
});

test("an id is found in each spelling, never in another project's, and is always safe in a path", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 1e6 }), fc.string(), (n, noise) => {
      for (const text of [`#${n}`, `Acme/Shop#${n}`, `https://git.test/acme/shop/-/issues/${n}#note_1`]) {
        expect(issueNumber(text, 'acme/shop')).toBe(String(n));
      }
      for (const text of [
        `eng-${n}`,
        `https://linear.test/acme/issue/ENG-${n}/slug`,
        `https://j.test/browse/ENG-${n}?a=b`,
      ]) {
        expect([issueKey(text, 'ENG'), issueKey(text, 'OPS')]).toEqual([`ENG-${n}`, null]);
      }
      expect(issueNumber(`https://git.test/not-acme/shop/issues/${n}`, 'acme/shop')).toBeNull();
      expect(issueNumber(n + noise) ?? '1').toMatch(/^\d+$/);
      expect(issueKey(`ENG-${n}${noise}`, 'ENG') ?? 'ENG-1').toMatch(/^ENG-\d+$/);
    }),
  );
});

test('any Markdown becomes a valid Jira document, with links only to the web', () => {
  fc.assert(
    fc.property(markup, (markdown) => {
      const document = toAdf(markdown);
      expect(isValidAdf(document)).toBe(true);
      expect(JSON.stringify(document)).not.toContain('"href":"javascript');
    }),
    { numRuns: 500 },
  );
});

test('a code block survives the trip to Jira and back', () => {
  fc.assert(
    fc.property(markup, (text) => {
      const markdown = `Run:\n\n${exactFence(`\t${text};`, 'sh')}`;
      expect(splitFences(fromAdf(toAdf(markdown)))).toEqual(splitFences(markdown));
    }),
  );
});

const nodesOf = (node) => [node, ...(node.content ?? []).flatMap(nodesOf)];

test('no word is lost on the way to Jira, or back', () => {
  const word = fc.constantFrom('alpha', 'beta', 'gamma');
  const piece = fc.constantFrom(
    '\n',
    '\n\n',
    ' ',
    '*',
    '**',
    '`',
    '~~',
    '\n# ',
    '\n- ',
    '\n1. ',
    '\n> ',
    '\n- [ ] ',
    '<b>',
  );
  const words = (text) => text.match(/alpha|beta|gamma/g) ?? [];
  fc.assert(
    fc.property(fc.array(fc.tuple(piece, word), { maxLength: 20 }), (parts) => {
      const markdown = parts.flat().join('');
      expect(words(fromAdf(toAdf(markdown)))).toEqual(words(markdown));
    }),
    { numRuns: 500 },
  );
});

test('escaped text gets no heading, table, rule, quotation or link of its own in Jira', () => {
  fc.assert(
    fc.property(markup, (text) => {
      const nodes = nodesOf(toAdf(`${inline(text)}\n\n${prose(text)}`));
      expect(nodes.filter(({ type }) => /heading|table|rule|blockquote/.test(type))).toEqual([]);
      // A bare address becomes a link, but shows where it leads.
      const links = nodes.flatMap(({ text, marks = [] }) =>
        marks.filter(({ attrs }) => attrs && !attrs.href.includes(text)),
      );
      expect(links).toEqual([]);
    }),
    { numRuns: 300 },
  );
});

test('lists, tables, quotations and marks survive it too', () => {
  const markdown =
    '## Steps\n\n1. Open *the* [cart](https://shop.test)\n2. Run `a`\n\n> Said\n\n| a | b |\n| --- | --- |\n| 1 | 2 |';
  expect(fromAdf(toAdf(markdown))).toBe(markdown);
});

test("Jira's own nodes give up their words", () => {
  const line = [
    { type: 'mention', attrs: { id: '1', text: '@Operator' } },
    { type: 'text', text: ' in __init__.py, see ' },
    { type: 'inlineCard', attrs: { url: 'https://shop.test' } },
    { type: 'text', text: ' since ' },
    { type: 'date', attrs: { timestamp: '1772582400000' } },
  ];
  const content = [
    { type: 'panel', content: [{ type: 'paragraph', content: line }] },
    { type: 'mediaSingle', content: [{ type: 'media' }] },
  ];
  expect(fromAdf({ type: 'doc', content })).toBe('@Operator in __init__.py, see https://shop.test since 2026-03-04');
  expect([fromAdf(null), fromAdf('plain')]).toEqual(['', 'plain']);
});
