import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { describeEdit, editsFor } from '../../src/config/describe-edit.ts';
import { applyEdits } from '../support/edits.ts';

const CONFIG = `# mine
projects:
    shop:
        repo: .
        setup: |
          npm ci
        allowHosts: [a.example]  # the mirror
        env:
            A: b

    # the other
    blog: {repo: ../blog}
model: none
`;
const described = (patch, text = CONFIG) =>
  editsFor(text, patch).map((edit) => describeEdit({ file: 'w.yaml', ...edit }));

test('an edit says where it goes, in the indentation of the file', () => {
  expect(described({ projects: { shop: { setup: 'make', env: { C: '1' }, dir: 'web' } } })).toEqual([
    'In w.yaml, add after line 9:\n\n        dir: web',
    'In w.yaml, add after line 9:\n\n            C: "1"',
    'In w.yaml, replace lines 5 to 6 with:\n\n        setup: make',
  ]);
  expect(described({ projects: { shop: { allowHosts: null } } })).toEqual(['In w.yaml, remove line 7.']);
  expect(described({ model: 'none' }, '')).toEqual(['Write w.yaml:\n\nmodel: none']);
});

test('made in turn, the edits give the old settings with the new ones, however the file is laid out', () => {
  const text = fc.string({ minLength: 1 });
  const settings = fc.record(
    {
      setup: text,
      copy: fc.uniqueArray(text, { minLength: 1 }),
      env: fc.dictionary(fc.constantFrom('A', 'B'), text, { minKeys: 1 }),
    },
    { requiredKeys: [] },
  );
  const layout = fc.record({ indent: fc.constantFrom(2, 4), collectionStyle: fc.constantFrom('block', 'flow') });
  const holds = (old, patch, style) => {
    const before = stringify({ projects: { shop: { repo: '.', ...old }, blog: { repo: 'b' } } }, style);
    const { shop, blog } = parse(applyEdits(before, editsFor(before, { projects: { shop: patch } }))).projects;
    const lists = (old.copy || patch.copy) && { copy: [...new Set([...(old.copy ?? []), ...(patch.copy ?? [])])] };
    const maps = (old.env || patch.env) && { env: { ...old.env, ...patch.env } };
    expect([shop, blog]).toEqual([{ repo: '.', ...old, ...patch, ...lists, ...maps }, { repo: 'b' }]);
  };
  fc.assert(fc.property(settings, settings, layout, holds), { seed: 1 });
});
