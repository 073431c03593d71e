import { describe, expect, test, vi } from 'vitest';
import { carryFix } from '../../../src/workspace/commit/carry-fix.ts';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { diffTrees } from '../../../src/workspace/git/trees.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

const BUGGY = 'a\nb\nc\nbug\nd\ne\nf\n';
const FIXED = BUGGY.replace('bug', 'fix');

/** Carries the fix onto a default branch that has had `changes` since. */
async function carry(changes, oldGit = false) {
  const repo = createRepo(scratch());
  const base = repo.commit('Base', { 'f.txt': BUGGY });
  const fixed = repo.commit('Fix', { 'f.txt': FIXED });
  repo.git('tag', 'fixed');
  repo.git('reset', '-q', '--hard', base);
  const head = repo.commit('Move on', changes);
  const mirror = await Mirror.open(scratch(), repo.dir);
  await mirror.fetch();
  if (oldGit) {
    const real = mirror.try.bind(mirror);
    vi.spyOn(mirror, 'try').mockImplementation((args, options) =>
      real(args[0] === 'merge-tree' ? ['merge-tree'] : args, options),
    );
  }
  const result = await carryFix(mirror, { base, diff: await diffTrees(mirror, base, fixed) }, head);
  return { result, read: async (path) => (await mirror.readFile(result.tree, path)).toString() };
}

describe.each([
  ['this git', false],
  ['a git that cannot merge trees', true],
])('with %s', (_, oldGit) => {
  test('the fix is merged with changes to its context', async () => {
    const { read } = await carry({ 'f.txt': BUGGY.replace('b\n', 'B\n'), 'new.txt': 'new\n' }, oldGit);
    expect([await read('f.txt'), await read('new.txt')]).toEqual([FIXED.replace('b\n', 'B\n'), 'new\n']);
  });

  test.each([
    [BUGGY.replace('bug', 'other'), /conflicts with the default branch at \w{10}, in f.txt\.$/],
    [FIXED, /already on the default branch/],
  ])('it is refused on %j', async (content, reason) => {
    expect((await carry({ 'f.txt': content }, oldGit)).result).toEqual({
      ok: false,
      reason: expect.stringMatching(reason),
    });
  });
});

test('the fix follows a rename, and is refused if the file is gone', async () => {
  expect(await (await carry({ 'f.txt': null, 'lib/g.txt': BUGGY })).read('lib/g.txt')).toBe(FIXED);
  expect((await carry({ 'f.txt': null })).result.reason).toMatch(/conflicts .* in f.txt/);
});
