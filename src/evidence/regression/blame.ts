import type { CommitInfo, DependencyUpdate, Revert } from '../../domain/evidence.ts';
import { plural, shortSha, truncate } from '../../domain/text.ts';
import { Patience } from './patience.ts';
import { BaseTree } from './revert/base-tree.ts';
import { type Reversal, type RevertTask, smallestRevert } from './revert/smallest-revert.ts';
import type { FoundCulprit, RegressionSearch } from './search.ts';

export type Blame = { summary: string; good: string } & (
  | { outcome: 'culprit'; culprit: CommitInfo; revert: Revert | null; dependencies?: DependencyUpdate[] }
  | { outcome: 'narrowed'; candidates: CommitInfo[] }
);

export type RevertMeans = Pick<RevertTask, 'frozen' | 'brokenTests' | 'remake'>;

const TREE_LIMIT = 200;
/** Enough for the whole culprit and its likeliest hunks, however slow a trial is. */
const FEWEST_TREES = 10;
const HIDDEN_LIMIT = 8;
/** Shared among the candidates: for two or three, enough to try each hunk and each group of neighbours. */
const TREES_FOR_HIDDEN = 120;
const LISTED_LIMIT = 30;
const SUBJECT_LIMIT = 100;
const UPDATES_SHOWN = 5;

/** The parent to compare a commit with: for a merge, the first that passes. */
export function parentOf({ graph, prober }: RegressionSearch, commit: number): number | undefined {
  const parents = graph.parentsOf(commit);
  return parents.find((parent) => prober.verdicts.get(parent)?.outcome === 'good') ?? parents[0];
}

function whyStopped({ revert, stoppedBy }: Reversal, patience: Patience): string {
  const stopped = `The search for a ${revert ? 'better ' : ''}reversal stopped`;
  return stoppedBy === 'patience'
    ? `${stopped} early: none passed in ${patience.describe()}. To go further, raise \`limits.bisectMinutes\`.`
    : `${stopped} at its limit of ${TREE_LIMIT} trials. To go further, start from the culprit's diff by hand.`;
}

async function reverse(
  search: RegressionSearch,
  commit: number,
  means: RevertMeans,
  treeLimit: number,
): Promise<Reversal> {
  const { mirror, graph, prober, leads } = search;
  const parent = parentOf(search, commit);
  if (parent === undefined) return { revert: null, finished: true };
  const patience = new Patience(FEWEST_TREES, search.timeLimitMs, search.trials.spentMs);
  const reversal = await smallestRevert({
    ...means,
    baseTree: await BaseTree.at(mirror, graph.sha(0)),
    culprit: graph.sha(commit),
    parent: graph.sha(parent),
    leads,
    passes: async (tree) => (await prober.judge(graph.sha(0), tree)).outcome === 'good',
    narrowsUpdates: treeLimit === TREE_LIMIT,
    treeLimit,
    patience,
  });
  if (reversal.stoppedBy && treeLimit === TREE_LIMIT) search.progress.remarks.add(whyStopped(reversal, patience));
  return reversal;
}

/** Commits that cannot run the reproduction can still be reversed on today's code, which can. */
async function unmask(search: RegressionSearch, candidates: number[], means: RevertMeans): Promise<number | undefined> {
  if (candidates.length > HIDDEN_LIMIT) return undefined;
  const curing: number[] = [];
  for (const commit of candidates) {
    const { revert, finished } = await reverse(
      search,
      commit,
      { ...means, brokenTests: async () => 0 },
      Math.floor(TREES_FOR_HIDDEN / candidates.length),
    );
    if (!finished) return undefined;
    if (revert) curing.push(commit);
  }
  if (curing.length !== 1) return undefined;
  search.progress.remarks.add(
    `Commits that cannot run the reproduction left ${candidates.length} candidates; this is the only one whose reversal made it pass.`,
  );
  return curing[0];
}

function describeUpdates(updates: DependencyUpdate[]): string[] {
  const shown = updates
    .slice(0, UPDATES_SHOWN)
    .map(({ name, from, to, direct }) =>
      truncate(`${direct ? '' : 'the indirect dependency '}${name} from ${from} to ${to}`, 200),
    );
  if (shown.length <= 1) return shown.map((update) => `The cause is its update of ${update}.`);
  const more = updates.length > shown.length ? ` and ${updates.length - shown.length} more` : '';
  return [`The cause is among its updates of ${shown.join(', ')}${more}.`];
}

function describeRevert({ revert, finished }: Reversal): string {
  if (!revert) {
    return finished
      ? 'No reversal of it that was tried makes it pass again.'
      : 'Time ran out before it could be reversed.';
  }
  const found = `Reversing it in part (${plural(revert.changedLines, 'line')}; it changed ${revert.culpritLines}) makes the reproduction pass.`;
  return finished ? found : `${found} Time ran out before a better reversal could be looked for.`;
}

/** Names the culprit among the candidates, if one can be named, and reverses it. */
export async function blame(
  search: RegressionSearch,
  start: number,
  candidates: number[],
  means: RevertMeans,
  foundCulprit?: (found: FoundCulprit) => Promise<void>,
): Promise<Blame> {
  const { mirror, graph } = search;
  const good = graph.sha(start);
  const commit = candidates.length === 1 ? candidates[0] : await unmask(search, candidates, means);
  if (commit === undefined) {
    const listed: CommitInfo[] = [];
    for (const one of candidates.slice(0, LISTED_LIMIT)) listed.push(await mirror.commitInfo(graph.sha(one)));
    const summary = `The reproduction passes on ${shortSha(good)}, but commits that cannot run it hide which of ${candidates.length} broke it. The likeliest is ${shortSha(listed[0]?.sha ?? '')}.`;
    return { outcome: 'narrowed', candidates: listed, good, summary };
  }
  const culprit = await mirror.commitInfo(graph.sha(commit));
  const named = `${shortSha(culprit.sha)} ("${truncate(culprit.subject, SUBJECT_LIMIT)}")`;
  search.report(`The culprit is ${named}; looking for its smallest reversal.`);
  const since = `The reproduction has failed since ${named}.`;
  await foundCulprit?.({ outcome: 'culprit', culprit, good, revert: null, summary: since });
  const reversal = await reverse(search, commit, means, TREE_LIMIT);
  const { revert, dependencies = [], lockFailure } = reversal;
  if (lockFailure) search.progress.remarks.add(`${truncate(lockFailure, 300).replace(/\.$/, '')}.`);
  const summary = [since, ...describeUpdates(dependencies), describeRevert(reversal)].join(' ');
  return { outcome: 'culprit', culprit, good, revert, summary, ...(dependencies.length > 0 && { dependencies }) };
}
