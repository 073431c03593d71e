import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layOut } from '../../src/render/pull-request-template.ts';
import { HARMLESS_TAGS, HIDDEN, hostileText, outsideCode, REFERENCE, tagsIn, toHtml } from './hostile.ts';

const NAMES = ['ticket', 'cause', 'fix', 'proof', 'risks', 'background'];
const parts = { warning: '', ...Object.fromEntries(NAMES.map((name) => [name, name.toUpperCase()])) };
const lines = (template) => layOut(parts, template).split('\n').filter(Boolean);

test('our parts go under the matching headings, checklists stay unticked, and instructions go', () => {
  const template = `---
name: Fix
---
<!-- Thanks!
## Not a heading -->
# Description
Please include a summary of the change.

Fixes # (issue)

## Type of change
- [x] Bug fix
## How Has This Been Tested?
<!-- Say how -->
- [ ] Unit tests
## Checklist
- [ ] I read [the guide](https://e.test/g)
  * [X] and told @alice
/assign @bob
By sending this I accept the licence.`;
  // biome-ignore format: one line for each section.
  expect(lines(template.replaceAll('\n', '\r\n'))).toEqual([
    '# Description', 'TICKET', '**Root cause**', 'CAUSE', '**Fix**', 'FIX',
    '## Type of change', '- [ ] Bug fix',
    '## How Has This Been Tested?', 'PROOF', '- [ ] Unit tests',
    '## Risks and open questions', 'RISKS',
    '## Checklist', '- [ ] I read the guide (https://e.test/g)', '  * [ ] and told `@alice`',
    'By sending this I accept the licence.', 'BACKGROUND',
  ]);
});

test.each([
  ['**Why**\n\n**What**\n\nRisks\n---', 'TICKET **Why** CAUSE **What** FIX ## Risks RISKS ## Proof PROOF'],
  [
    '### Related issue\n### Current behavior\n### New behavior\n### Test plan\n### Notes for reviewers',
    '### Related issue TICKET ### Current behavior CAUSE ### New behavior FIX ### Test plan PROOF ### Notes for reviewers RISKS',
  ],
  [
    '- [ ] Signed',
    'TICKET ## Root cause CAUSE ## Fix FIX ## Proof PROOF ## Risks and open questions RISKS - [ ] Signed',
  ],
])('%j', (template, expected) => expect(lines(template).join(' ')).toBe(`${expected} BACKGROUND`));

test('no template hides a part, ticks a box, or acts', () => {
  fc.assert(
    fc.property(hostileText, hostileText, (one, other) => {
      const body = layOut(parts, `${one}\n## Summary\n${other}`);
      const html = toHtml(body);
      for (const name of NAMES) expect(html).toContain(`<p>${name.toUpperCase()}</p>`);
      expect([...HARMLESS_TAGS, 'h1', 'h2', 'h3', 'h4', 'h5', 'h6']).toEqual(expect.arrayContaining(tagsIn(html)));
      expect(outsideCode(html)).not.toMatch(REFERENCE);
      expect(html).not.toContain('checked=');
      expect(body).not.toMatch(/^\/merge(\s|$)/m);
      expect(body).not.toMatch(HIDDEN);
    }),
    { numRuns: Number(process.env.RUNS ?? 100) },
  );
});
