import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { documentAssets, renderDocument } from '../../src/render/document.ts';
import { parseDocument } from '../../src/render/parse-document.ts';
import { visibleLine } from '../../src/render/terminal.ts';
import { DIFF, emptyCase, shippedCase } from '../support/case-file.ts';
import {
  FOLD_TAGS,
  HARMLESS_TAGS,
  headingsIn,
  hostileCase,
  hostileText,
  outsideCode,
  REFERENCE,
  tagsIn,
  toHtml,
} from './hostile.ts';

// biome-ignore format: one line for each half of the document.
const SECTIONS = [
  'Symptom', 'Reproduction', 'Root cause', 'Production impact', 'Proposed fix', 'Proof',
  'Verify plan', 'Validator verdict', 'Open questions', 'Timeline', 'Findings',
];

function read(document) {
  const [head, yaml] = /^---\n(.*?)\n---\n/s.exec(document);
  return { yaml, front: parse(yaml), html: toHtml(document.slice(head.length)) };
}

const section = (document, name) => document.split(`\n## ${name}\n`)[1].split('\n## ')[0];

test('a shipped incident has its front matter, its sections and its evidence', () => {
  const document = renderDocument(shippedCase());
  const { front, html } = read(document);
  expect(front).toEqual({
    id: 'inc-4f9a',
    title: 'Discount is applied twice at checkout',
    slug: 'discount-applied-twice',
    opened_at: '2026-03-04T10:00:00.000Z',
    closed_at: '2026-03-04T10:04:00.000Z',
    status: 'closed',
    severity: 'p1',
    surface: 'backend',
    ticket: 'SHOP-12',
    implicated_files: ['src/cart.js'],
    verdict_confidence: 'high',
  });
  expect(headingsIn(html)).toEqual([...SECTIONS, 'PR shipped']);
  expect(document.split('## Symptom')[0]).toMatch(/Verdict.*validated, high confidence\n.*Next step.*Review the pull/);
  expect(section(document, 'Root cause')).toMatch(/3b7d9f1a5c.*src\/cart\.js:2.*\(2026-01-09-totals-off\.md\)/s);
  expect(section(document, 'Proof')).toMatch(/npm test.*adds-test.*<details>.*10 == 15.*After.*9f2c4e6a8b0d/s);
  expect(section(document, 'Open questions')).toContain('frontend-doctor timed out');
  expect(section(document, 'Validator verdict')).toContain('Pass 1: rejected. The first fix only hid');
  expect(section(document, 'Findings')).toMatch(/the fix are from `backend-doctor-1`.*sends the code twice/s);
  expect(document).not.toMatch(/not sandboxed|proof alone/);
});

test('any part of a case may be missing', () => {
  const parts = Object.keys(emptyCase());
  fc.assert(
    fc.property(fc.subarray(parts), (kept) => {
      const full = shippedCase();
      const document = renderDocument(emptyCase(Object.fromEntries(kept.map((part) => [part, full[part]]))));
      expect(document.match(/(?<=^## ).*/gm).slice(0, SECTIONS.length)).toEqual(SECTIONS);
      expect(document.split('\n---\n')[1]).not.toMatch(/undefined|null|NaN|\[object|\n\n\n/);
    }),
  );
});

test('it says when the proof alone decided, and when runs were not sandboxed', () => {
  const file = shippedCase();
  file.incident.model = null;
  file.judgement.decidedBy = 'proof';
  file.proof.sandboxed = false;
  const document = renderDocument(file);
  expect(document).toMatch(/the proof alone decided.*## Validator verdict\n\nNo model was set/s);
  expect(section(document, 'Proof')).toContain('not sandboxed');
});

test.each([
  [
    { outcome: 'declined', reason: 'hook-failed', detail: 'lint\nfailed', branch: null },
    /`hook-failed`.*lint\nfailed.*hooks/s,
  ],
  [
    { outcome: 'skipped', detail: 'Shipping was off.' },
    /No pull request was tried\. Shipping was off.*warroom ship inc-4f9a/s,
  ],
])('without a pull request it gives the reason and the next step: %j', (shipment, expected) => {
  expect(section(renderDocument(shippedCase({ shipment }), { edited: true }), 'PR attempt declined')).toMatch(expected);
});

test('what the agents, the proof and the timeline repeat is said once', () => {
  const file = shippedCase();
  const cause = 'The total takes the discount off twice. That began with stacked codes.';
  const condition = 'Check that stacked codes were never promised.';
  file.synthesis.rootCause = cause;
  file.judgement = { ...file.judgement, verdict: 'conditional', condition };
  file.shipment = { outcome: 'skipped', detail: 'A person must approve it.' };
  file.proof.flags = [{ rule: 'adds-test', level: 'review', detail: condition }];
  file.findings = [1, 2, 3].map((pass) => ({ ...file.findings[0], id: `doctor-${pass}`, pass, rootCause: cause }));
  file.timeline.push({ at: file.finishedAt, actor: 'doctor', text: `Found, with high confidence: ${cause}` });
  file.proof.diff += 'diff --git a/test/discount.test.js b/test/discount.test.js\n+assert.equal(total([20], 5), 15);\n';
  const document = renderDocument(file);
  const facts = ['off twice', 'began with', condition, 'Next step', 'node test/discount', 'total([20], 5)'];
  for (const fact of [...facts, 'Stack discount codes', 'sends the code twice', '`src/cart.js:2`']) {
    expect(document.split(fact), fact).toHaveLength(2);
  }
});

test('an inconclusive document opens with the reason and the output behind it', () => {
  const reasoning = 'The reproduction is unusable. It cannot load a module.';
  const output = `${'noise\n'.repeat(200)}No module named __shop__`;
  const regression = { outcome: 'unusable-reproduction', summary: reasoning, output, probes: [], reproRuns: 1 };
  const judgement = { verdict: 'inconclusive', decidedBy: 'machinery', reasoning, objections: [] };
  const document = renderDocument(emptyCase({ regression, judgement }));
  expect(document.split('## Symptom')[0]).toMatch(/cannot load a module\.\n\n```\n.*left out.*named __shop__\n```/s);
  expect(document.split('cannot load a module')).toHaveLength(2);
});

test('a long diff is folded, and is still what ships', () => {
  const file = shippedCase();
  file.proof.diff += '+// \u202e\n'.repeat(80);
  const document = renderDocument(file);
  expect(section(document, 'Proposed fix')).toMatch(/<details>.*```diff.*<\/details>.*do not show:\*\* U\+202E/s);
  expect(parseDocument(document).diff).toBe(file.proof.diff);
});

test('screenshots are linked under the names of the assets', () => {
  const file = shippedCase();
  expect(documentAssets(file)).toEqual([]);
  file.proof.before.screenshot = 'AAAA';
  file.proof.after.screenshot = 'BBBB';
  expect(documentAssets(file)).toEqual([
    { name: 'before.png', base64: 'AAAA' },
    { name: 'after.png', base64: 'BBBB' },
  ]);
  const sources = read(renderDocument(file)).html.match(/(?<=<img src=")[^"]+/g);
  expect(sources).toEqual([`${file.incident.name}/before.png`, `${file.incident.name}/after.png`]);
});

test('hostile text changes neither the structure nor what is read back', () => {
  fc.assert(
    fc.property(hostileCase, (file) => {
      file.incident.complaint += '.';
      const document = renderDocument(file);
      const { yaml, front, html } = read(document);
      expect(Object.keys(front)).toHaveLength(11);
      expect(front.title).toBe(visibleLine(file.incident.title));
      expect(yaml).not.toMatch(/<|\]\(/);
      expect(headingsIn(html)).toEqual([...SECTIONS, 'PR shipped']);
      expect([...HARMLESS_TAGS, ...FOLD_TAGS, 'h1', 'h2', 'h3', 'blockquote']).toEqual(
        expect.arrayContaining(tagsIn(html)),
      );
      expect(outsideCode(html)).not.toMatch(REFERENCE);
      expect(parseDocument(document)).toEqual({ id: 'inc-4f9a', diff: DIFF });
    }),
    { numRuns: Number(process.env.RUNS ?? 30) },
  );
});

test('any diff is read back byte for byte', () => {
  fc.assert(
    fc.property(hostileText, (text) => {
      const file = shippedCase();
      file.proof.diff = `${DIFF}${text}\n`;
      expect(parseDocument(renderDocument(file)).diff).toBe(file.proof.diff);
    }),
  );
});

test('a document is read after an editor and a person have been at it', () => {
  const document = renderDocument(shippedCase()).replace('title: ', 'title: "unclosed: [').replace('inc-4f9a', '0012');
  const edited = `\ufeff${document.replace('+  return', '+  return /* once */').replaceAll('\n', '\r\n')}`;
  const { id, diff } = parseDocument(edited);
  expect(id).toBe('0012');
  expect(diff).toBe(DIFF.replace('+  return', '+  return /* once */').replaceAll('\n', '\r\n'));
  expect(parseDocument(renderDocument(emptyCase()))).toEqual({ id: 'inc-4f9a', diff: null });
  expect(parseDocument(`## Notes\n\n\`\`\`diff\n${DIFF}\`\`\``)).toEqual({ id: null, diff: null });
});
