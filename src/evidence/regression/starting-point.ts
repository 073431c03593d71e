import { plural, shortSha } from '../../domain/text.ts';
import { gatherClues } from './clues.ts';
import { findGood } from './find-good.ts';
import { HISTORY_LIMIT, taggedCommits } from './history.ts';
import { priorOver } from './prior.ts';
import { commitsWith } from './prober.ts';
import type { RegressionSearch } from './search.ts';

export type StartingPoint =
  { outcome: 'found'; good: number } | { outcome: 'never-worked' | 'unfinished'; summary: string; remedy?: string };

/** The commit that `rev` names, and the last one that it shares with the base. A branch may move during a crash. */
function pinGiven(
  { mirror, memo, graph }: RegressionSearch,
  rev: string,
): Promise<{ sha: string | null; shared: string }> {
  return memo.remember('regression:given', async () => {
    const sha = await mirror.find(rev);
    const shared = sha && (await mirror.try(['merge-base', sha, graph.sha(0)])).stdout.toString().trim();
    return { sha, shared: shared ?? '' };
  });
}

/** The good commit that the user named, if it is one. If not, the progress says why. */
async function checkGiven(search: RegressionSearch, rev: string): Promise<number | null> {
  const { graph, prober, progress } = search;
  const { sha, shared } = await pinGiven(search, rev);
  const commit = graph.find(shared);
  const given = `The commit given as good, ${rev === sha ? shortSha(rev) : rev},`;
  const remark = (text: string): void => void progress.remarks.add(text);
  if (commit === null) {
    remark(`${given} is not in the history of the base, so history was searched for another.`);
    return null;
  }
  const forked = shared !== sha;
  if (forked) remark(`${given} is no ancestor of the base; the last commit they share is ${shortSha(shared)}.`);
  await prober.probe([commit]);
  const verdict = prober.verdicts.get(commit);
  if (verdict?.outcome === 'good') return commit;
  const trouble = verdict?.outcome === 'bad' ? 'has the bug too' : `cannot run the reproduction (${verdict?.detail})`;
  remark(`${forked ? 'That commit' : given} ${trouble}, so history was searched for another.`);
  return null;
}

function withoutGood({ graph, cut, prober }: RegressionSearch): StartingPoint {
  const [bad, skipped] = [commitsWith(prober, 'bad'), commitsWith(prober, 'skipped')];
  const unclear =
    skipped.length > 0 ? `, and ${skipped.length} could not run the reproduction or failed in another way` : '';
  const tried = `${prober.verdicts.size} of ${plural(graph.size, 'commit')} were tried: ${bad.length} had the bug${unclear}.`;
  if (cut) {
    const reason =
      cut === 'shallow'
        ? 'History is cut short by a shallow clone that its remote did not deepen, so the bug may be older: run `git fetch --unshallow` in the repository.'
        : `History is cut at the newest ${HISTORY_LIMIT} commits, so the bug may be older.`;
    return { outcome: 'unfinished', summary: `No good commit was found. ${reason} ${tried}` };
  }
  // The commit just before the oldest bad one tells whether the feature began there, or only the means to run it.
  const oldestBad = Math.max(...bad);
  const before = prober.verdicts.get(Math.min(...skipped.filter((commit) => commit > oldestBad)));
  if (before && (oldestBad === 0 || before.gaveOut)) {
    const summary = `No good commit was found, but one may be among those that could not be run (${before.detail}). ${tried}`;
    const remedy =
      'Older commits could not run the reproduction: give a `--repro` and a `--setup` that work there, with `--repro-file` for its files, or name a commit that worked with `--good`.';
    return { outcome: 'unfinished', summary, remedy };
  }
  const oldest = shortSha(graph.sha(oldestBad));
  const summary = `The reproduction passed on no commit tried, so this seems never to have worked; the bug is there as early as ${oldest}. ${tried}`;
  return { outcome: 'never-worked', summary };
}

/** A commit before the base on which the reproduction passes: the given one, or else one found in history. */
export async function startingPoint(search: RegressionSearch, given: string | null): Promise<StartingPoint> {
  const { mirror, memo, graph, prober, leads } = search;
  const confirmed = given === null ? null : await checkGiven(search, given);
  if (confirmed !== null) return { outcome: 'found', good: confirmed };

  search.report(`Searching ${plural(graph.size, 'commit')} for one on which the reproduction passes.`);
  const tags = await memo.remember('regression:tags', () => taggedCommits(mirror, graph));
  const prior = priorOver([...graph.ancestors([0])], await gatherClues(mirror, graph, null, leads));
  const good = await findGood(graph, prober, prior, tags, search.report);
  return good === null ? withoutGood(search) : { outcome: 'found', good };
}
