import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { applyEditedDiff } from '../../../src/workspace/commit/edited-diff.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { diffTrees } from '../../../src/workspace/git/trees.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const repo = createRepo(scratch());
const base = repo.commit('Base', {
  'cart.js': 'one\n\ntwo\nthree\n',
  'a/twice.js': 'x\ny\nx\ny\n',
  'dos é.txt': 'one\r\ntwo\r\n',
  'legacy.txt': Buffer.from('caf\xe9\nold\n', 'latin1'),
  'gone.txt': 'bye\n',
  'run.sh': 'true\n',
  'logo.bin': Buffer.from([0, 1, 2]),
});
chmodSync(join(repo.dir, 'run.sh'), 0o755);
const fixed = repo.commit('Fix', {
  'cart.js': 'one\n\n2\nthree',
  'dos é.txt': 'one\r\n2\r\n',
  'gone.txt': null,
  'new "q".txt': 'hello\n',
  empty: '',
  'logo.bin': Buffer.from([0, 3]),
});
const mirror = await Mirror.open(scratch(), repo.dir);
await mirror.fetch();

async function fileAfter(diff, path) {
  const applied = await applyEditedDiff(mirror, base, diff);
  expect(applied).toMatchObject({ ok: true });
  return (await mirror.readFile(applied.tree, path))?.toString('latin1');
}

test.each([
  ['untouched', (diff) => diff],
  [
    'with wrong numbers, trimmed, in CRLF',
    (diff) => diff.replace(/^@@.*/gm, '@@ -40,1 +9,1 @@').replace(/ *\r?\n/g, '\r\n'),
  ],
  ['without prefixes', (diff) => diff.replace(/( "?)[ab]\//g, '$1')],
])('a diff with every kind of change gives the same tree, %s', async (_, edit) => {
  const diff = edit(await diffTrees(mirror, base, fixed));
  expect(await applyEditedDiff(mirror, base, diff)).toEqual({ ok: true, tree: await mirror.treeOf(fixed) });
});

test('lines added past the stated count are not lost', async () => {
  const diff = '--- a/cart.js\n+++ b/cart.js\n@@ -3,2 +3,2 @@\n two\n-three\n+3\n+4\n';
  expect(await fileAfter(diff, 'cart.js')).toBe('one\n\ntwo\n3\n4\n');
});

test('plain diffs follow one another, and a folder named a is not taken for a prefix', async () => {
  const diff = '--- cart.js\t2026-01-01\n+++ cart.js\n@@\n-one\n+1\n--- a/twice.js\n+++ a/twice.js\n@@\n y\n-x\n+z\n';
  expect(await fileAfter(diff, 'a/twice.js')).toBe('x\ny\nz\ny\n');
  expect(await fileAfter(diff, 'cart.js')).toBe('1\n\ntwo\nthree\n');
});

test('bytes in a legacy encoding survive', async () => {
  expect(await fileAfter('--- legacy.txt\n+++ legacy.txt\n@@\n-old\n+new\n', 'legacy.txt')).toBe('caf\xe9\nnew\n');
});

test('a rename moves the file', async () => {
  const diff = 'diff --git a/gone.txt b/moved.txt\nrename from gone.txt\nrename to moved.txt\n';
  expect([await fileAfter(diff, 'moved.txt'), await fileAfter(diff, 'gone.txt')]).toEqual(['bye\n', undefined]);
});

const created = (path) => `--- /dev/null\n+++ b/${path}\n@@ -0,0 +1 @@\n+x\n`;

test.each([
  [
    '--- a/a/twice.js\n+++ b/a/twice.js\n@@ -9,2 +9,2 @@\n-x\n+z\n y\n',
    /^Hunk 1 of a\/twice.js \(@@ -9,2 \+9,2 @@\) is ambiguous/,
  ],
  ['--- cart.js\n+++ cart.js\n@@\n-one\n+1\n@@\n-fünf\n+5\n', /^Hunk 2 of cart.js .* no line "fünf"/],
  ['--- a/none.js\n+++ b/none.js\n@@\n-x\n+y\n', /none.js, which the repository does not have/],
  ['--- cart.js\n+++ cart.js\n-one\n+1\n@@\n-two\n+2\n', /do not start with a hunk header/],
  ['--- cart.js\n+++ /dev/null\n@@\n-one\n', /leaves some of its lines/],
  ['--- cart.js\n+++ cart.js\n@@\n one\n', /changes nothing/],
  ['@@\n-one\n+1\n', /names no file/],
  ['Please fix it.', /not a unified diff/],
  ['', /not a unified diff/],
  [created('../out'), /outside the repository/],
  [created('.git/hooks/pre-commit'), /outside the repository/],
  [created('cart.js'), /cart.js is already there/],
  [created('cart.js/inner'), /cart.js is already there/],
])('%j is refused', async (diff, reason) => {
  expect(await applyEditedDiff(mirror, base, diff)).toEqual({ ok: false, reason: expect.stringMatching(reason) });
});
