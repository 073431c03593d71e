import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import locateBenchmark from '../../../bench/locate.ts';
import { MissingInputError } from '../../../bench/support/benchmark.ts';
import { findClone } from '../../../bench/support/find-clone.ts';
import { createRepo } from '../../support/repo.ts';
import { scratch } from '../../support/scratch.ts';

function cloneIn(repos, name) {
  mkdirSync(join(repos, name), { recursive: true });
  return createRepo(join(repos, name));
}

it.each(['acme/shop', 'acme__shop', 'acme+shop.git', 'shop'])('finds a clone named %s', (name) => {
  const repos = scratch();
  const { dir } = cloneIn(repos, name);
  expect([findClone(repos, 'acme/shop'), findClone(repos, 'acme/other')]).toEqual([dir, null]);
});

it('says which input it lacks', async () => {
  await expect(locateBenchmark({ data: scratch(), args: [] })).rejects.toEqual(
    new MissingInputError('it needs --repos DIR'),
  );
});

it('counts a hit and a miss, and claims no speed from a small repository', async () => {
  const [data, repos] = [scratch(), scratch()];
  const commit = cloneIn(repos, 'shop').commit('Start', { 'cart.js': 'coupon', 'stock.js': 'warehouse' });
  const item = { id: 'a', repo: 'acme/shop', base_commit: commit, report: 'The coupon fails' };
  const cases = ['cart.js', 'stock.js'].map((file) => JSON.stringify({ ...item, gold_files: [file] }));
  writeFileSync(join(data, 'localize.jsonl'), cases.join('\n'));
  const rows = await locateBenchmark({ data, repos, args: ['--weights'] });
  expect(rows[0]).toMatchObject({ baseline: 'BM25 50.0%', warroom: '50.0%', met: false });
  expect(rows.filter(({ met }) => met)).toEqual([]);
});
