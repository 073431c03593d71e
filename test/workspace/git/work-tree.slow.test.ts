import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Mirror } from '../../../src/workspace/git/mirror.ts';
import { applyPatch, changedPaths, diffTrees, overlay } from '../../../src/workspace/git/trees.ts';
import { WorkTree } from '../../../src/workspace/git/work-tree.ts';
import { createRepo, gitIn, writeFiles } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

async function mirrorOf(files) {
  const repo = createRepo(scratch());
  const base = repo.commit('start', files);
  const mirror = await Mirror.open(scratch(), repo.dir);
  await mirror.fetch();
  return { repo, base, mirror };
}

describe('mirror', () => {
  test('resolves branches, tags and HEAD as the remote has them now', async () => {
    const { repo, base, mirror } = await mirrorOf({ 'a.txt': 'a' });
    repo.git('tag', 'v1');
    const next = repo.commit('next');
    await Promise.all([mirror.fetch(), mirror.fetch(), mirror.fetch()]);
    expect(await Promise.all(['main', 'HEAD', 'HEAD~1', 'v1'].map((rev) => mirror.resolve(rev)))).toEqual([
      next,
      next,
      base,
      base,
    ]);
    expect(await mirror.defaultBranch()).toBe('main');
  });

  test('names what is wrong with a revision, a folder and an empty repository', async () => {
    const { mirror } = await mirrorOf({ 'a.txt': 'a' });
    await expect(mirror.resolve('--all')).rejects.toThrow(/no revision "--all"/);
    const fetchFrom = async (dir) => (await Mirror.open(scratch(), dir)).fetch();
    await expect(fetchFrom(scratch())).rejects.toThrow(/Cannot read a git repository/);
    await expect(fetchFrom(createRepo(scratch()).dir)).rejects.toThrow(/no commit/);
  });
});

describe('workspace', () => {
  test('its changes rebuild to the same tree from a patch, whatever their names and bytes', async () => {
    const { base, mirror } = await mirrorOf({ 'old.txt': 'x\n', 'latin.txt': Buffer.from('caf\xe9\n', 'latin1') });
    const workTree = await WorkTree.create(mirror, join(scratch(), 'w'));
    await workTree.checkout(base, base);
    writeFiles(workTree.root, {
      'old.txt': null,
      'latin.txt': Buffer.from('th\xe9\n', 'latin1'),
      'é dir/a b.txt': 'no newline\r\nat the end',
    });
    const tree = await workTree.snapshot();
    expect(await changedPaths(mirror, base, tree)).toEqual(['latin.txt', 'old.txt', 'é dir/a b.txt']);
    expect(await applyPatch(mirror, base, await diffTrees(mirror, base, tree))).toEqual({ ok: true, tree });
  });

  test('a checkout undoes edits and removes strays, but keeps the named folders', async () => {
    const { base, mirror } = await mirrorOf({ 'a.txt': 'a' });
    const workTree = await WorkTree.create(mirror, join(scratch(), 'w'));
    await workTree.checkout(base, base);
    writeFiles(workTree.root, { 'a.txt': 'b', 'stray.txt': '', 'node_modules/x/index.js': '' });
    await workTree.checkout(base, await overlay(mirror, base, [{ path: 't/new.txt', content: 'n' }]), ['node_modules']);
    expect(readFileSync(join(workTree.root, 'a.txt'), 'utf8')).toBe('a');
    expect(await workTree.strays()).toEqual(['node_modules/']);
    expect(gitIn(workTree.root, 'rev-parse', 'HEAD')).toBe(base);
  });

  test('settings planted in its own repository never reach our git', async () => {
    const { base, mirror } = await mirrorOf({ 'a.txt': 'a' });
    const workTree = await WorkTree.create(mirror, join(scratch(), 'w'));
    await workTree.checkout(base, base);
    const mark = join(scratch(), 'ran');
    gitIn(workTree.root, 'config', 'filter.x.clean', `touch ${mark}`);
    writeFileSync(join(workTree.root, '.gitattributes'), '* filter=x\n');
    await workTree.snapshot();
    expect(existsSync(mark)).toBe(false);
  });
});
