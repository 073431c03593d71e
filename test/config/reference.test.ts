import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { configKeys, HEADINGS, REFERENCE_FILE, renderReference } from '../../scripts/config-reference.ts';

test('docs/configuration.md is current (run `npx tsx scripts/config-reference.ts`)', () => {
  expect(readFileSync(REFERENCE_FILE, 'utf8')).toBe(renderReference());
});

test('every key has a description', () => {
  const keys = configKeys().filter(({ isGroup }) => !isGroup);
  expect(keys.map(({ path }) => path)).toContain('projects.NAME.logs.NAME.files');
  expect(keys.filter(({ schema }) => !schema.description).map(({ path }) => path)).toEqual([]);
});

test('every heading stands before a key or a variable that exists, once', () => {
  const headings = [...renderReference().matchAll(/^### (.*)/gm)].map(([, title]) => title);
  expect(headings).toEqual(Object.values(HEADINGS));
});
