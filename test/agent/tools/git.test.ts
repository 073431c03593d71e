import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';
import { openToolbox } from './harness.ts';

const secrets = (tag) => Array.from({ length: 10 }, (_, n) => `HIDDEN_${tag}_${n}=${tag.repeat(20)}\n`).join('');
const ids = {};

const repo = createRepo(scratch());
ids.first = repo.commit('Add the cart', { 'cart.js': 'one\ntwo\nthree\n', 'api/.Env.prod': secrets('a') });
repo.git('tag', 'v1');
ids.renamed = repo.commit('Move the cart', { 'cart.js': null, 'src/cart.js': 'one\ntwo\nthree\n' });
ids.changed = repo.commit('Round totals', { 'src/cart.js': 'one\nrounded\nthree\n', 'plain.txt': secrets('b') });
ids.out = repo.commit('Rename out', { 'api/.Env.prod': null, 'api/settings': `${secrets('a')}MORE=1\n` });
ids.in = repo.commit('Rename in', { 'plain.txt': null, '.env': secrets('b') });
repo.git('checkout', '-qb', 'side', ids.changed);
repo.commit('Work aside', { 'side.js': 'aside\n', '.env.side': secrets('c') });
repo.git('checkout', '-q', 'main');
repo.git('merge', '-q', '--no-ff', '-m', 'Merge side', 'side');
ids.base = repo.commit('Empty');
ids.later = repo.commit('The future fix', { 'src/cart.js': 'FUTURE\n' });
repo.git('tag', 'v2');
const box = await openToolbox(repo, { base: ids.base });

const subjects = async (input) =>
  (await box.ok('git_log', input)).split('\n').map((line) => line.replace(/^.*?: /, ''));

test('git_log follows renames, filters and pages', async () => {
  expect(await subjects({ path: 'src/cart.js' })).toEqual(['Round totals', 'Move the cart', 'Add the cart']);
  expect(await subjects({ path: 'src/cart.js', skip: 2 })).toEqual(['Add the cart']);
  expect(await subjects({ path: 'src' })).toEqual(['Round totals', 'Move the cart']);
  expect(await subjects({ changed_text: 'rounded' })).toEqual(['Round totals']);
  expect(await subjects({ message: 'MOVE' })).toEqual(['Move the cart']);
  expect(await subjects({ rev: `v1..${ids.changed}` })).toEqual(['Round totals', 'Move the cart']);
  expect(await subjects({ limit: 1 })).toEqual(['Empty', '[There are more. Call again with skip 1.]']);
});

test('git_show shows a commit, a merge and an old file', async () => {
  expect(await box.ok('git_show', { rev: ids.changed.slice(0, 8) })).toMatch(/Round totals.*-two\n\+rounded/s);
  expect(await box.ok('git_show', { rev: ids.first })).toContain('+three');
  expect(await box.ok('git_show', { rev: 'HEAD~1' })).toContain('+aside');
  expect(await box.ok('git_show', { rev: ids.changed, path: 'api' })).toMatch(/Round totals.*No changes/s);
  expect(await box.ok('git_show', { rev: 'v1:cart.js' })).toBe('1\tone\n2\ttwo\n3\tthree');
  expect(await box.refused('git_show', { rev: 'v1:src/cart.js' })).toContain('has no file');
  expect(await box.refused('git_show', { rev: 'HEAD:src/' })).toContain('has no file');
});

test('git_blame names the commit of each run of lines', async () => {
  const lines = (await box.ok('git_blame', { path: 'src/cart.js', start_line: 2, end_line: 99 })).split('\n');
  expect(lines).toEqual([
    expect.stringMatching(`^${ids.changed.slice(0, 10)} .* Test: Round totals$`),
    '  2\trounded',
    expect.stringContaining('Add the cart'),
    '  3\tthree',
  ]);
});

test('no commit shows the content of a .env file, under any name it has had', async () => {
  for (const rev of repo.git('rev-list', ids.base).split('\n')) {
    expect(await box.ok('git_show', { rev })).not.toContain('HIDDEN');
  }
  expect(await box.ok('git_show', { rev: ids.out, path: 'api/settings' })).not.toContain('HIDDEN');
  expect(await box.ok('git_show', { rev: ids.first })).toContain('1 file with .env* content');
  expect(await box.ok('git_log', { changed_text: 'HIDDEN_c' })).toMatch(/^No commits/);
  const files = [
    ['HEAD', '.env'],
    ['v1', 'src/../api/.Env.prod'],
    ['HEAD', 'api/settings'],
    [ids.changed, 'plain.txt'],
  ];
  for (const [rev, path] of files) {
    expect(await box.refused('git_show', { rev: `${rev}:${path}` })).toContain('secrets');
    expect(await box.refused('git_blame', { rev, path })).toContain('secrets');
  }
  expect(await box.refused('git_log', { path: '.env' })).toContain('secrets');
  expect(await box.refused('git_show', { rev: 'HEAD:.e*' })).toContain('has no file');
});

test('only commits that the base descends from can be named', async () => {
  const objects = [repo.git('rev-parse', 'HEAD:.env'), repo.git('rev-parse', 'HEAD^{tree}')];
  for (const rev of [ids.later, 'main', 'v2', 'v2~1', 'HEAD^{/future}', 'HEAD@{1}', 'HEAD~99', '--all', ...objects]) {
    expect(await box.refused('git_show', { rev })).toContain('not a commit in the history');
    expect(await box.refused('git_log', { rev: `v1..${rev}` })).toContain('not a commit in the history');
  }
  expect(await box.ok('git_log', { message: 'future' })).toMatch(/^No commits/);
});

test('no value becomes an option of git', async () => {
  const folder = scratch();
  const option = `--output=${join(folder, 'written')}`;
  for (const key of ['rev', 'path', 'changed_text', 'message', 'since']) await box.call('git_log', { [key]: option });
  for (const key of ['rev', 'path']) await box.call('git_show', { [key]: option });
  expect(await box.refused('git_blame', { path: option })).toContain('has no file');
  expect(readdirSync(folder)).toEqual([]);
});
