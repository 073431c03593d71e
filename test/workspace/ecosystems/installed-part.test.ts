import fc from 'fast-check';
import { expect, test } from 'vitest';
import { installedPart } from '../../../src/workspace/ecosystems/modules/npm/installed-part.ts';

const differ = (before, after, setup = 'npm ci') =>
  installedPart(JSON.stringify(before), setup) !== installedPart(JSON.stringify(after), setup);

test.each([
  ['exports', false],
  ['description', false],
  ['version', false],
  ['devDependencies', true],
  ['packageManager', true],
  ['bin', true],
  ['a key of some tool', true],
])('a change to %s needs a new install: %s', (key, expected) => {
  expect(differ({ [key]: 'a' }, { [key]: 'b' })).toBe(expected);
});

test.each([
  ['lint', {}, 'npm ci', false],
  ['postinstall', {}, 'npm ci', true],
  ['browsers', {}, 'npm ci && npm run browsers', true],
  ['prebrowsers', { browsers: '' }, 'npm ci && npm run browsers', true],
  ['fetch', { prepare: 'npm run all', all: 'pnpm fetch' }, 'npm ci', true],
  ['get:fonts', { prepare: 'run-s get:*' }, 'npm ci', true],
  ['linux', {}, 'npm ci && npm run "$SYSTEM"', true],
])('a change to the script %s beside %o, with `%s`: %s', (name, others, setup, expected) => {
  const withBody = (body) => ({ scripts: { ...others, [name]: body } });
  expect(differ(withBody('a'), withBody('b'), setup)).toBe(expected);
});

test('a changed dependency always counts, whatever else the manifest holds', () => {
  const rest = fc.dictionary(fc.constantFrom('scripts', 'workspaces', 'packages', 'main'), fc.jsonValue());
  const counts = (more) => differ({ ...more, dependencies: { a: '1' } }, { ...more, dependencies: { a: '2' } });
  fc.assert(fc.property(rest, counts), { seed: 1 });
});
