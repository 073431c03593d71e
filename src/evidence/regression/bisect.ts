import { plural } from '../../domain/text.ts';
import { setPhase } from '../../workspace/progress.ts';
import type { CommitGraph } from './commit-graph.ts';
import type { Prior } from './prior.ts';
import { commitsWith, type Oracle } from './prober.ts';

const SKIP_LIMIT = 40;
/** A commit that is this likely to be the culprit is run together with its parent: both runs will be needed. */
const NEAR_CERTAIN = 0.7;

/**
 * The commits that may still be the first bad one after `good`, newest first; the first is known to be bad.
 * Commits outside `scope` are left out.
 */
function candidatesAfter(graph: CommitGraph, oracle: Oracle, good: number, scope?: Set<number>): number[] {
  let cleared = graph.ancestors([good]);
  let open = new Set(
    [...graph.ancestors([0])].filter((commit) => !cleared.has(commit) && (scope?.has(commit) ?? true)),
  );
  // A verdict counts only if its commit was still in question, so verdicts that contradict each other do no harm.
  for (const [commit, { outcome }] of oracle.verdicts) {
    if (!open.has(commit) || outcome === 'skipped') continue;
    cleared = graph.ancestors([commit], open);
    open = outcome === 'bad' ? cleared : new Set([...open].filter((other) => !cleared.has(other)));
  }
  return [...open].sort((a, b) => a - b);
}

/** For each candidate, the chance that it is bad: that the culprit is itself or one of its ancestors. */
function chancesOfBad(graph: CommitGraph, candidates: number[], weights: Map<number, number>): Map<number, number> {
  const open = new Set(candidates);
  const chances = new Map<number, number>();
  for (const commit of candidates.toReversed()) {
    const parents = graph.parentsOf(commit).filter((parent) => open.has(parent));
    let chance = weights.get(commit) ?? 0;
    if (parents.length === 1) chance += chances.get(parents[0] ?? -1) ?? 0;
    else for (const ancestor of graph.ancestors(parents, open)) chance += weights.get(ancestor) ?? 0;
    chances.set(commit, chance);
  }
  return chances;
}

/** For each untried candidate, the chance that it runs. Commits that do not run come in stretches. */
function chancesOfRunning(candidates: number[], oracle: Oracle): Map<number, number> {
  const chances = new Map<number, number>();
  let gap: number[] = [];
  let newer = 1;
  const close = (older: number): void => {
    const window = newer + older === 0 ? gap.length / candidates.length / 2 : 0;
    for (const [at, commit] of gap.entries()) {
      chances.set(commit, window + newer + ((older - newer) * (at + 1)) / (gap.length + 1));
    }
    [gap, newer] = [[], older];
  };
  for (const commit of candidates) {
    const outcome = oracle.verdicts.get(commit)?.outcome;
    if (outcome) close(outcome === 'skipped' ? 0 : 1);
    else gap.push(commit);
  }
  close(1);
  return chances;
}

function entropy(chance: number): number {
  if (chance <= 0 || chance >= 1) return 0;
  return -chance * Math.log2(chance) - (1 - chance) * Math.log2(1 - chance);
}

/** The untried candidate whose run is expected to tell most, or two that are both all but sure to be needed. */
function nextProbes(graph: CommitGraph, oracle: Oracle, candidates: number[], prior: Prior): number[] {
  const weights = prior(candidates);
  const running = chancesOfRunning(candidates, oracle);
  const likely = candidates.find((commit) => (weights.get(commit) ?? 0) >= NEAR_CERTAIN);
  const pair = likely === undefined ? [] : [likely, ...graph.parentsOf(likely)];
  if (pair.length === 2 && pair.every((commit) => running.get(commit) === 1)) return pair;

  const bad = chancesOfBad(graph, candidates, weights);
  let best = { commits: [] as number[], gain: -1 };
  for (const [commit, runs] of running) {
    const gain = runs * entropy(bad.get(commit) ?? 0);
    if (gain > best.gain) best = { commits: [commit], gain };
  }
  return best.commits;
}

/** The runs that it takes to find the culprit if the prior is right. */
function runsLeft(candidates: number[], prior: Prior): number {
  const bits = [...prior(candidates).values()].reduce(
    (sum, chance) => sum - (chance > 0 ? chance * Math.log2(chance) : 0),
    0,
  );
  return Math.max(1, Math.ceil(bits));
}

/**
 * Narrows the commits after `good` down to the first bad one, or to several if commits that cannot run hide it.
 * The prior decides only the order of the runs, never the answer. `until` ends it early.
 */
export async function bisect(
  graph: CommitGraph,
  oracle: Oracle,
  prior: Prior,
  good: number,
  { scope, until }: { scope?: Set<number>; until?: () => boolean } = {},
): Promise<number[]> {
  const skipLimit = commitsWith(oracle, 'skipped').length + SKIP_LIMIT;
  for (;;) {
    const candidates = candidatesAfter(graph, oracle, good, scope);
    const named = ((await oracle.named?.()) ?? []).filter((commit) => candidates.includes(commit));
    const commits = named.length > 0 ? named.slice(0, 2) : nextProbes(graph, oracle, candidates, prior);
    if (commits.length === 0 || commitsWith(oracle, 'skipped').length >= skipLimit || until?.()) return candidates;
    const left = Math.max(commits.length, runsLeft(candidates, prior));
    setPhase(
      `Bisecting ${plural(candidates.length, 'commit')}: ${plural(oracle.verdicts.size - 1, 'trial')} done, about ${left} left`,
    );
    await oracle.probe(commits);
  }
}
