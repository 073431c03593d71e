import { plural, shortSha } from '../../domain/text.ts';
import { setPhase } from '../../workspace/progress.ts';
import { FEWEST_BLIND_TRIALS, findGood } from './find-good.ts';
import { passAfter } from './first-bad.ts';
import { HISTORY_LIMIT, taggedCommits } from './history.ts';
import { Patience } from './patience.ts';
import { priorOver } from './prior.ts';
import { commitsWith } from './prober.ts';
import type { RegressionSearch } from './search.ts';

/** Bisection starts from `good`. `passed` is that commit or a descendant, and has been run. */
type Found = { outcome: 'found'; good: number; passed: number };

export type StartingPoint = Found | { outcome: 'never-worked' | 'unfinished'; summary: string; remedy?: string };

/** The good commit that the user named, if it is one. If not, the progress says why. */
async function checkGiven(search: RegressionSearch, rev: string): Promise<Found | null> {
  const { graph, groundwork, lanes, prober, progress } = search;
  const { sha, shared } = await groundwork.given(rev);
  const commit = graph.find(shared);
  const given = `The commit given as good, ${rev === sha ? shortSha(rev) : rev},`;
  const remark = (text: string): void => void progress.remarks.add(text);
  if (commit === null) {
    remark(`${given} is not in the history of the base, so history was searched for another.`);
    return null;
  }
  const forked = shared !== sha;
  if (forked) remark(`${given} is no ancestor of the base; the last commit they share is ${shortSha(shared)}.`);
  const passed = lanes.compiled ? await passAfter(search, commit) : undefined;
  if (passed !== undefined) return { outcome: 'found', good: commit, passed };
  setPhase('Running the reproduction on the good commit');
  await prober.probe([commit]);
  const verdict = prober.verdicts.get(commit);
  if (verdict?.outcome === 'good') return { outcome: 'found', good: commit, passed: commit };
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

function whyStopped(patience: Patience): string {
  const further = 'name a commit that may have worked with `--good`';
  return patience.isOver
    ? `The search stopped early: with no lead left, it found nothing in ${patience.describe()}. To go further, raise \`limits.bisectMinutes\`, or ${further}.`
    : `The search stopped at its limit of trials. To go further, ${further}.`;
}

/** A commit before the base on which the reproduction passes: the given one, or else one found in history. */
export async function startingPoint(search: RegressionSearch, given: string | null): Promise<StartingPoint> {
  const { mirror, memo, graph, groundwork, prober, trials, leads, progress } = search;
  const confirmed = given === null ? null : await checkGiven(search, given);
  if (confirmed) return confirmed;

  search.report(`Searching ${plural(graph.size, 'commit')} for one on which the reproduction passes.`);
  const tags = await memo.remember('regression:tags', () => taggedCommits(mirror, graph));
  const prior = priorOver([...graph.ancestors([0])], await groundwork.clues(null, leads));
  const patience = new Patience(FEWEST_BLIND_TRIALS, search.timeLimitMs, trials.spentMs);
  const good = await findGood(graph, prober, prior, tags, { patience, report: search.report });
  if (good !== null) return { outcome: 'found', good, passed: good };
  if (prober.verdicts.size < graph.size) progress.remarks.add(whyStopped(patience));
  return withoutGood(search);
}
