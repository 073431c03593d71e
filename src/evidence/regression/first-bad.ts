import { plural, shortSha } from '../../domain/text.ts';
import { bisect } from './bisect.ts';
import { gatherClues } from './clues.ts';
import { priorOver } from './prior.ts';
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

/** The first bad commit after `good`, or the commits that hide it, likeliest first. */
export async function firstBad(search: RegressionSearch, good: number): Promise<number[]> {
  const { mirror, graph, prober, trials, leads, progress } = search;
  const cleared = graph.ancestors([good]);
  const range = [...graph.ancestors([0])].filter((commit) => !cleared.has(commit));
  search.report(`It passes on ${shortSha(graph.sha(good))}; bisecting the ${plural(range.length, 'commit')} since.`);
  const prior = priorOver(range, await gatherClues(mirror, graph, good, leads));
  const runsBefore = trials.count;
  try {
    let candidates = await bisect(graph, prober, prior, good);
    if (await inheritedBug(search, candidates)) {
      progress.remarks.add('A branch that forked before the good commit had the bug from its start, and was left out.');
      candidates = await bisect(graph, prober, prior, good, graph.descendants(good));
    }
    const weights = prior(candidates);
    return candidates.toSorted((a, b) => (weights.get(b) ?? 0) - (weights.get(a) ?? 0));
  } finally {
    progress.bisectRuns += trials.count - runsBefore;
  }
}
