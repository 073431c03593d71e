import { plural, shortSha } from '../../domain/text.ts';
import { bisect } from './bisect.ts';
import type { CommitGraph } from './commit-graph.ts';
import { type Prior, priorOver } from './prior.ts';
import { commitsWith, type Oracle } from './prober.ts';
import type { RegressionSearch } from './search.ts';

/**
 * Whether the bisection ended on a commit whose parent has the bug as well. Ancestors of a good commit are taken to
 * be good without a run, which is false for a branch that forked before an earlier fix of the same bug.
 */
async function inheritedBug({ graph, prober }: RegressionSearch, candidates: number[]): Promise<boolean> {
  const [only] = candidates;
  if (only === undefined || candidates.length > 1) return false;
  await prober.probe(graph.parentsOf(only));
  return graph.parentsOf(only).some((parent) => prober.verdicts.get(parent)?.outcome === 'bad');
}

/** Runs `narrow` with the prior for the commits after `good`, and counts its runs as bisecting. */
async function bisecting<T>(
  { graph, groundwork, lanes, prober, trials, leads, progress }: RegressionSearch,
  good: number,
  narrow: (oracle: Oracle, prior: Prior) => Promise<T>,
): Promise<T> {
  const prior = priorOver(commitsSince(graph, good), await groundwork.clues(good, leads));
  const oneByOne = async (commits: number[]): Promise<void> => {
    for (const commit of commits) await prober.probe([commit]);
  };
  const runsBefore = trials.count;
  try {
    return await narrow(
      lanes.compiled ? { verdicts: prober.verdicts, probe: oneByOne, named: () => prober.named() } : prober,
      prior,
    );
  } finally {
    progress.bisectRuns += trials.count - runsBefore;
  }
}

function commitsSince(graph: CommitGraph, good: number): number[] {
  const cleared = graph.ancestors([good]);
  return [...graph.ancestors([0])].filter((commit) => !cleared.has(commit));
}

/**
 * Begins to bisect as if `given` were good. A descendant that passes is returned, and spares the build of `given`.
 * The first commit that cannot run ends the attempt, since the whole range may be like it.
 */
export function passAfter(search: RegressionSearch, given: number): Promise<number | undefined> {
  const { graph, prober } = search;
  const later = graph.descendants(given);
  const passed = (): number | undefined => commitsWith(prober, 'good').find((commit) => later.has(commit));
  const until = (): boolean => passed() !== undefined || commitsWith(prober, 'skipped').length > 0;
  return bisecting(search, given, (oracle, prior) => bisect(graph, oracle, prior, given, { until }).then(passed));
}

/** The first bad commit after `good`, or the commits that hide it, likeliest first. `passed` was seen to pass. */
export function firstBad(search: RegressionSearch, good: number, passed: number): Promise<number[]> {
  const { graph, progress } = search;
  const since = plural(commitsSince(graph, passed).length, 'commit');
  search.report(`It passes on ${shortSha(graph.sha(passed))}; bisecting the ${since} since.`);
  return bisecting(search, good, async (oracle, prior) => {
    let candidates = await bisect(graph, oracle, prior, good);
    if (await inheritedBug(search, candidates)) {
      progress.remarks.add('A branch that forked before the good commit had the bug from its start, and was left out.');
      candidates = await bisect(graph, oracle, prior, good, { scope: graph.descendants(good) });
    }
    const weights = prior(candidates);
    return candidates.toSorted((a, b) => (weights.get(b) ?? 0) - (weights.get(a) ?? 0));
  });
}
