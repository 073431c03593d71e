import type { FrozenFile } from '../../domain/reproduction.ts';
import { changedPaths, overlay } from '../../workspace/git/trees.ts';
import { type Check, testsAmong } from '../reproduction-files/committed.ts';
import { type Blame, parentOf } from './blame.ts';
import type { RegressionSearch } from './search.ts';

/** The tests that show the bug, if the culprit only brought them: with today's version, its parent fails too. */
export async function exposingTests(
  search: RegressionSearch,
  found: Blame,
  known: Check[],
  frozen: FrozenFile[],
): Promise<Check[] | null> {
  if (found.outcome !== 'culprit' || found.revert) return null;
  const { mirror, graph, prober } = search;
  const parent = parentOf(search, graph.find(found.culprit.sha) ?? 0);
  if (parent === undefined) return null;
  const before = graph.sha(parent);
  const changed = (await changedPaths(mirror, before, found.culprit.sha)).filter(
    (path) => !frozen.some((file) => file.path === path),
  );
  const own = known.filter(({ role }) => role !== 'suite');
  // A runner that is given no names may have found any test that the commit changed.
  const checks = own.some(({ file }) => changed.includes(file.path))
    ? own
    : await testsAmong(mirror, graph.sha(0), changed);
  if (checks.length === 0) return null;
  const tree = await overlay(
    mirror,
    before,
    checks.map(({ file }) => file),
  );
  return (await prober.judge(before, tree)).outcome === 'bad' ? checks : null;
}
