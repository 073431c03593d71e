import fc from 'fast-check';
import { parseDocument } from 'htmlparser2';
import { describe, expect, test } from 'vitest';
import { duration } from '../../src/web/format.ts';
import { suspectRange } from '../../src/web/pages/incidents/bisection.tsx';
import { checksOf } from '../../src/web/pages/incidents/checks.ts';
import { standingOf } from '../../src/web/pages/incidents/standing.ts';
import { WikiText, withinWiki } from '../../src/web/pages/wiki/wiki-text.tsx';
import { Diff } from '../../src/web/text/diff.tsx';
import { highlight } from '../../src/web/text/highlight.ts';
import { Markdown } from '../../src/web/text/markdown.tsx';
import { foldedAxis } from '../../src/web/timeline/axis.ts';
import { hostileText } from '../render/hostile.ts';
import { DIFF, emptyCase, runResult, shippedCase } from '../support/case-file.ts';

const nodesIn = (node) => [node, ...(node.children ?? []).flatMap(nodesIn)];
const parse = (html) => nodesIn(parseDocument(String(html)));
const textOf = (html) =>
  parse(html)
    .map(({ data = '' }) => data)
    .join('');

describe('untrusted text', () => {
  const TAGS = /^(div|p|h[3-6]|ul|ol|li|em|strong|del|code|pre|span|a|br|hr|blockquote|table|thead|tbody|tr|th|td)$/;

  test('Markdown makes only harmless tags, and links only to the web', () => {
    fc.assert(
      fc.property(hostileText, fc.boolean(), (text, pasted) => {
        for (const { name, attribs } of parse(Markdown({ text, pasted })).filter((node) => node.attribs)) {
          expect(name).toMatch(TAGS);
          for (const key of Object.keys(attribs)) expect(key).toMatch(/^(class|tabindex|href|rel|start)$/);
          if (name === 'a') expect(attribs.href).toMatch(/^https?:\/\//);
        }
      }),
      { numRuns: 400 },
    );
  });

  test.each(['>', '[a]('])('a flood of %j, which the parser cannot finish, is shown as it is', (mark) => {
    const nodes = parse(Markdown({ text: `${mark.repeat(40_000)}end` }));
    expect([nodes[1].name, nodes.at(-1).data.slice(-3)]).toEqual(['pre', 'end']);
  });

  test('pasted text keeps its lines and its names, and its Markdown still works', () => {
    const trace = 'Traceback (most recent call last):\n  File "a/__init__.py", line 3, in <module>\nKeyError: 1';
    const text = `See __init__.py and C:\\a\\_b\nin **this** [run](https://e.test/_a_):\n${trace}`;
    const html = Markdown({ text, pasted: true });
    expect(String(html)).toMatch(/<code>__init__\.py<\/code> and <code>C:\\a\\_b<\/code><br\/>in <strong>this<.*<a /);
    expect(textOf(String(html).slice(String(html).indexOf('<pre')))).toContain(trace);
  });

  test("a document's folds are folds, and no other HTML is", () => {
    const text = '<details><summary>Output</summary>\n\n`x`\n\n</details>\n\n<details open><summary>b</summary>';
    const html = String(Markdown({ text }));
    expect(html).toMatch(
      /<details class="fold"><summary>Output<\/summary>.*<code>x<\/code>.*<\/details><p>&lt;details/,
    );
  });

  test("a wiki page shows the wiki's own images and no others", () => {
    const text = '![a](x/a.png) ![b](//e.test/b.png) ![c](http://e.test/c.png) ![d](/sign-out) ![e](../../e.png)';
    const html = Markdown({ text, resolve: (href) => withinWiki('incidents/x.md', href) });
    expect(parse(html).flatMap(({ attribs }) => attribs?.src ?? [])).toEqual(['/wiki/incidents/x/a.png']);
  });

  test('highlighting keeps every line as it is, each with whole tags', () => {
    const line = fc.array(fc.constantFrom('/*', '*/', '`', '"', '${', '}', '<b>', '&amp;', 'if ', ' ', '</span>'));
    fc.assert(
      fc.property(
        fc.array(line.map((parts) => parts.join(''))),
        fc.constantFrom('a.js', 'a.html', 'constructor'),
        (lines, path) => {
          const marked = highlight(lines, path).map(String);
          expect(marked.map(textOf)).toEqual(lines);
          for (const html of marked) expect(html.split('<span').length).toBe(html.split('</span>').length);
        },
      ),
    );
  });

  test('a diff spells out what would reorder it, and says what it leaves out', () => {
    expect(String(Diff({ diff: DIFF }))).toContain('<span class="hljs-keyword">return</span>');
    expect(String(Diff({ diff: DIFF })).match(/(?<=<mark>)[^<]+/g)).toEqual([' * ', '2']);
    expect(textOf(Diff({ diff: DIFF.replace('discount;', 'discount;\u202e') }))).toContain('‹U+202E›');
    const long = `diff --git a/a b/a\n--- a/a\n+++ b/a\n@@ -0,0 +1,1000 @@\n${'+x\n'.repeat(1000)}`;
    expect(textOf(Diff({ diff: long }))).toContain('600 more lines not shown');
    expect(textOf(Diff({ diff: DIFF.replace('-1,3', '-1,9') }))).toContain('discount * 2');
  });
});

test('the axis keeps the order of time, and folds a night to a sliver', () => {
  const time = fc.nat(10_000_000);
  const spans = fc.array(fc.tuple(time, fc.nat(100_000)).map(([from, length]) => [from, from + length]));
  fc.assert(
    fc.property(spans, time, time, (all, one, other) => {
      const [early, late] = [Math.min(one, other), Math.max(one, other)].map(foldedAxis(all).at);
      expect(0 <= early && early <= late + 1e-9 && late <= 100).toBe(true);
    }),
  );
  const night = 8 * 3_600_000;
  const axis = foldedAxis([
    [0, 60_000],
    [night, night + 40_000],
  ]);
  expect([0, 60_000, night, night + 40_000].map((at) => Math.round(axis.at(at)))).toEqual([0, 57, 62, 100]);
});

test('the range in doubt lies between the oldest failure and the pass before it', () => {
  const probes = [
    ['bad', 0],
    ['good', 16],
    ['skipped', 8],
    ['bad', 9],
    ['good', 12],
  ].map(([outcome, depth]) => ({ outcome, depth }));
  const ranges = probes.map((_, index) => suspectRange(probes.slice(0, index + 1), 20));
  expect(ranges.map(String)).toEqual(['0,20', '0,16', '0,16', '9,16', '9,12']);
});

describe('an incident at a glance', () => {
  const { judgement, proof, shipment } = shippedCase();
  const unshipped = (changes) => shippedCase({ shipment: null, ...changes });
  const conditional = { judgement: { ...judgement, verdict: 'conditional' } };

  test.each([
    ['busy', 'Investigating', emptyCase()],
    ['good', 'A proven fix is in a pull request', shippedCase()],
    ['warn', 'A draft fix is in a pull request', shippedCase({ shipment: { ...shipment, draft: true } })],
    ['good', 'The fix is merged', shippedCase({ aftermath: { outcome: 'merged' } })],
    ['warn', 'A fix awaits your approval', unshipped(conditional)],
    [
      'busy',
      'Shipping the approved fix',
      unshipped({ ...conditional, decision: { outcome: 'approved' }, shipping: 'asked' }),
    ],
    ['quiet', 'The fix was turned down', unshipped({ ...conditional, decision: { outcome: 'rejected' } })],
    ['bad', 'No fix held up', unshipped({ judgement: { ...judgement, verdict: 'rejected' } })],
    ['bad', 'The run could not finish', unshipped({ judgement: null, failure: 'The disk is full.' })],
  ])('%s: %s', (tone, headline, file) => expect(standingOf(file)).toMatchObject({ tone, headline }));

  test.each([
    ['Reproduction', 'good', {}],
    ['Reproduction', 'bad', { passesAfter: false, outcome: 'failed' }],
    ['Reproduction', 'bad', { outcome: 'failed' }],
    ['Reproduction', 'warn', { flags: [{ level: 'review' }] }],
    ['Reproduction', 'warn', { outcome: 'unproven', failsBefore: null, passesAfter: null }],
    ['Tests', 'bad', { tests: { ...proof.tests, newFailures: ['a'] } }],
    ['Tests', 'warn', { tests: { ...proof.tests, comparedBy: 'exit-code' } }],
    ['Tests', 'warn', { tests: { ...proof.tests, after: { ...runResult(null), outcome: 'timed-out' } } }],
    ['Tests', 'quiet', { tests: null }],
  ])('%s is %s for %j', (label, tone, changes) => {
    const checks = checksOf(shippedCase({ proof: { ...proof, ...changes } }));
    expect(checks).toContainEqual(expect.objectContaining({ label, tone }));
  });
});

test("a daily review's page is shown without its marker", () => {
  const page = { path: 'code-reviews/a.md', markdown: '# Title\n\n- a.js\n\n<!-- review 3f9a2c1b -->\n' };
  expect(textOf(WikiText({ page, under: 1 }))).toBe('a.js');
});

test('durations', () => {
  expect([-5, 999, 1000, 252_000, 90_000_000].map((ms) => duration(ms))).toEqual([
    '0 ms',
    '999 ms',
    '1 s',
    '4 min 12 s',
    '1 d 1 h',
  ]);
});
