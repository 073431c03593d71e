import { setPhase } from '../../workspace/progress.ts';
import type { CommitGraph } from './commit-graph.ts';
import type { Patience } from './patience.ts';
import type { Prior } from './prior.ts';
import { commitsWith, type Oracle, type Verdict } from './prober.ts';

export const SEARCH_LIMIT = 80;
/** Trials that follow no lead, before their time may end the search. */
export const FEWEST_BLIND_TRIALS = 6;
const LANES = 2;
const REPORT_EVERY = 20;

/** Entries 1, 2, 4, 8 and so on of `commits`. */
function doubling(commits: number[]): number[] {
  return commits.filter((_, at) => ((at + 1) & at) === 0);
}

/** Where to look first, newest first: releases ever further back, the mainline where they give out, and the root. */
function landmarks(graph: CommitGraph, tags: number[]): number[] {
  const mainline = graph.mainline().slice(1);
  const untagged = doubling(mainline.filter((_, at) => at % 4 === 3)).filter(
    (commit) => !doubling(tags).some((tag) => tag > commit / 2 && tag <= commit * 2),
  );
  // A release is the likeliest commit both to run and to work, so nothing newer than the last one comes before it.
  const older = untagged.filter((commit) => commit > (tags[0] ?? 0));
  return [...new Set([...doubling(tags), ...older, ...mainline.slice(-1)])].sort((a, b) => a - b);
}

/** How likely a stretch of untried commits is to hold a good one, going by its two ends. */
function promiseBetween(newer: Verdict, older: Verdict | undefined): number {
  // Where the bug's own stretch begins, a good commit often lies just before it.
  if (newer.outcome !== older?.outcome) return newer.outcome === 'bad' ? 64 : 4;
  return newer.detail === older.detail ? 1 : 4;
}

/** The middle commit, by weight, of each of the most promising stretches. */
function midpoints(graph: CommitGraph, oracle: Oracle, weights: Map<number, number>): number[] {
  const tried = [...oracle.verdicts].sort(([a], [b]) => a - b);
  const stretches = tried.flatMap(([newer, verdict], at) => {
    const [older, olderVerdict] = tried[at + 1] ?? [graph.size, undefined];
    if (older - newer < 2) return [];
    let weight = 0;
    for (let commit = newer; commit < older; commit++) weight += weights.get(commit) ?? 0;
    // Running a commit tells apart the changes made after it from those up to it.
    let middle = newer + 1;
    for (let after = weights.get(newer) ?? 0; middle < older - 1; middle++) {
      const next = after + (weights.get(middle) ?? 0);
      if (Math.abs(next - weight / 2) >= Math.abs(after - weight / 2)) break;
      after = next;
    }
    // Once a change has been run on both sides, its weight says nothing more about what is left of the stretch.
    const inner = weight - Math.max(weights.get(newer) ?? 0, weights.get(older - 1) ?? 0) / 2;
    return [{ middle, promise: inner * promiseBetween(verdict, olderVerdict) }];
  });
  return stretches
    .sort((a, b) => b.promise - a.promise)
    .slice(0, LANES)
    .map(({ middle }) => middle);
}

/** Whether untried commits lie just before the bug's own stretch, where a good one often is. */
function hasLead({ verdicts }: Oracle): boolean {
  const tried = [...verdicts].sort(([a], [b]) => a - b);
  return tried.some(([newer, { outcome }], at) => {
    const [older = newer, verdict] = tried[at + 1] ?? [];
    return outcome === 'bad' && verdict?.outcome === 'skipped' && older - newer > 1;
  });
}

/** The newest good commit that a bounded search of all history meets, or null. */
export async function findGood(
  graph: CommitGraph,
  oracle: Oracle,
  prior: Prior,
  tags: number[],
  { patience, report }: { patience?: Patience; report?: (text: string) => void } = {},
): Promise<number | null> {
  const weights = prior(Array.from({ length: graph.size }, (_, commit) => commit));
  const queue = landmarks(graph, tags);
  for (;;) {
    const goods = commitsWith(oracle, 'good');
    if (goods.length > 0) return Math.min(...goods);
    const named = (await oracle.named?.()) ?? [];
    if (named.length > 0) {
      await oracle.probe(named.slice(0, LANES));
      continue;
    }
    const followsLead = queue.length > 0 || hasLead(oracle);
    if (!followsLead && patience?.isOver) return null;
    const commits = queue.length > 0 ? queue.splice(0, LANES) : midpoints(graph, oracle, weights);
    if (commits.length === 0 || oracle.verdicts.size >= SEARCH_LIMIT) return null;
    const tried = oracle.verdicts.size;
    if (tried >= REPORT_EVERY && tried % REPORT_EVERY < LANES)
      report?.(`It passes on none of the first ${tried} tried.`);
    setPhase(`Looking for a good commit: ${tried} tried, at most ${Math.min(SEARCH_LIMIT, graph.size) - tried} left`);
    await oracle.probe(commits);
    patience?.count(commits.length, followsLead);
  }
}
