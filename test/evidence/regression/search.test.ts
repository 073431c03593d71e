import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { repeatsFor } from '../../../src/evidence/regression/baseline.ts';
import { bisect } from '../../../src/evidence/regression/bisect.ts';
import { CommitGraph } from '../../../src/evidence/regression/commit-graph.ts';
import { FEWEST_BLIND_TRIALS, findGood, SEARCH_LIMIT } from '../../../src/evidence/regression/find-good.ts';
import { Patience } from '../../../src/evidence/regression/patience.ts';
import { priorOver } from '../../../src/evidence/regression/prior.ts';

const range = (size) => Array.from({ length: size }, (_, at) => at);
const graphOf = (parents) =>
  new CommitGraph(parents.map((own, at) => ({ sha: `c${at}`, parents: own.map((parent) => `c${parent}`) })));
const line = (size) => graphOf(range(size).map((at) => (at + 1 < size ? [at + 1] : [])));
const strong = { product: 1, loaded: 1, suspect: 1, wording: 1 };
const priorFor = (graph, likely = []) => priorOver(range(graph.size), new Map(likely.map((at) => [at, strong])));

function oracleOf(outcomeOf) {
  const verdicts = new Map([[0, { outcome: 'bad', detail: '' }]]);
  const batches = [];
  const probe = async (commits) => {
    batches.push(commits);
    for (const commit of commits) {
      expect(verdicts.has(commit)).toBe(false);
      verdicts.set(commit, { outcome: outcomeOf(commit), detail: '' });
    }
  };
  return { verdicts, batches, probe, runs: () => verdicts.size - 1 };
}

/** Histories with forks and merges, in which every commit is an ancestor of the first. */
const histories = fc
  .array(fc.tuple(fc.nat(), fc.option(fc.nat())), { minLength: 1, maxLength: 60, size: 'max' })
  .map((picks) => {
    const parents = range(picks.length + 1).map(() => new Set());
    for (const [at, [child, second]] of picks.entries()) {
      parents[at - (child % Math.min(3, at + 1))].add(at + 1);
      if (second !== null) parents[second % (at + 1)].add(at + 1);
    }
    return graphOf(parents.map((own) => (own.size > 0 ? [...own] : [picks.length + 1])).concat([[]]));
  });

describe('bisect', () => {
  it('finds the culprit in any history, whatever the prior favours', () =>
    fc.assert(
      fc.asyncProperty(histories, fc.nat(), fc.array(fc.nat(60)), async (graph, pick, likely) => {
        const culprit = pick % (graph.size - 1);
        const bad = graph.descendants(culprit);
        const oracle = oracleOf((commit) => (bad.has(commit) ? 'bad' : 'good'));
        expect(await bisect(graph, oracle, priorFor(graph, likely), graph.size - 1)).toEqual([culprit]);
      }),
    ));

  it('keeps the culprit among the candidates when commits are skipped, and no commit that ran but the newest', () =>
    fc.assert(
      fc.asyncProperty(histories, fc.nat(), fc.array(fc.nat(60), { maxLength: 30 }), async (graph, pick, skipped) => {
        const culprit = pick % (graph.size - 1);
        const bad = graph.descendants(culprit);
        const oracle = oracleOf((commit) => (skipped.includes(commit) ? 'skipped' : bad.has(commit) ? 'bad' : 'good'));
        const candidates = await bisect(graph, oracle, priorFor(graph), graph.size - 1);
        expect(candidates).toContain(culprit);
        expect(skipped).toEqual(expect.arrayContaining(candidates.slice(1)));
      }),
    ));

  it('runs a likely commit and its parent side by side, and nothing else', async () => {
    const graph = line(1024);
    const oracle = oracleOf((commit) => (commit <= 700 ? 'bad' : 'good'));
    expect(await bisect(graph, oracle, priorFor(graph, [700]), 1023)).toEqual([700]);
    expect(oracle.batches).toEqual([[700, 701]]);
  });

  it('pays at most five runs more than halving for a prior that is wrong', () =>
    fc.assert(
      fc.asyncProperty(fc.nat(254), fc.array(fc.nat(254), { maxLength: 40 }), async (culprit, likely) => {
        const graph = line(256);
        const oracle = oracleOf((commit) => (commit <= culprit ? 'bad' : 'good'));
        await bisect(graph, oracle, priorFor(graph, likely), 255);
        expect(oracle.runs()).toBeLessThanOrEqual(8 + 5 + 1);
      }),
    ));

  it('steps over a long stretch that cannot run', async () => {
    const graph = line(1000);
    const oracle = oracleOf((commit) => (commit > 100 && commit < 900 ? 'skipped' : commit <= 950 ? 'bad' : 'good'));
    expect(await bisect(graph, oracle, priorFor(graph), 999)).toEqual([950]);
    expect(oracle.runs()).toBeLessThan(20);
  });

  it('gives up inside such a stretch without trying all of it', async () => {
    const graph = line(1000);
    const oracle = oracleOf((commit) => (commit <= 100 ? 'bad' : commit < 900 ? 'skipped' : 'good'));
    expect((await bisect(graph, oracle, priorFor(graph), 999)).length).toBeGreaterThanOrEqual(800);
    expect(oracle.runs()).toBeLessThan(60);
  });
});

describe('findGood', () => {
  it('starts with the newest releases', async () => {
    const graph = line(500);
    const oracle = oracleOf((commit) => (commit > 30 ? 'good' : 'bad'));
    expect(await findGood(graph, oracle, priorFor(graph), [20, 40, 90, 200])).toBe(40);
    expect(oracle.runs()).toBe(2);
  });

  it('finds a single good commit between the bug and commits that cannot run', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 998 }), async (good) => {
        const graph = line(1000);
        const oracle = oracleOf((commit) => (commit < good ? 'bad' : commit === good ? 'good' : 'skipped'));
        expect(await findGood(graph, oracle, priorFor(graph), [])).toBe(good);
      }),
    ));

  it.each(['bad', 'skipped'])(
    'finds a narrow window between %s stretches by the commits to suspect files',
    async (rest) => {
      const graph = line(3000);
      const oracle = oracleOf((commit) => (commit > 1700 && commit <= 1703 ? 'good' : commit < 50 ? 'bad' : rest));
      const good = await findGood(graph, oracle, priorFor(graph, [90, 400, 1100, 1700, 1703, 2500]), []);
      expect([1701, 1702, 1703]).toContain(good);
    },
  );

  it('tries all of a short history and a bounded part of a long one', async () => {
    for (const size of [1, 2, 30, 5000]) {
      const oracle = oracleOf(() => 'bad');
      expect(await findGood(line(size), oracle, priorFor(line(size)), [])).toBeNull();
      expect(oracle.verdicts.size).toBeGreaterThanOrEqual(Math.min(size, SEARCH_LIMIT));
      expect(oracle.verdicts.size).toBeLessThanOrEqual(SEARCH_LIMIT + 1);
    }
  });
});

describe('patience', () => {
  const LIMIT_MS = 30 * 60_000;
  const search = (graph, oracle, trialMs) => {
    const patience = new Patience(FEWEST_BLIND_TRIALS, LIMIT_MS, () => oracle.runs() * trialMs);
    return findGood(graph, oracle, priorFor(graph), [], { patience });
  };

  it('is over just when enough trials since the last progress have taken long enough', () =>
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(30_000), fc.nat(9)), { size: 'medium' }), (trials) => {
        let spent = 0;
        const patience = new Patience(4, LIMIT_MS, () => spent);
        for (const [ms, roll] of trials) {
          spent += ms;
          patience.count(1, roll === 0);
        }
        const streak = trials.slice(trials.findLastIndex(([, roll]) => roll === 0) + 1);
        expect(patience.isOver).toBe(streak.length >= 4 && streak.reduce((sum, [ms]) => sum + ms, 0) >= 60_000);
      }),
    ));

  it('lets quick trials go on to the limit, and stops slow ones soon after the landmarks', async () => {
    const [quick, slow] = [oracleOf(() => 'bad'), oracleOf(() => 'bad')];
    await search(line(5000), quick, 200);
    await search(line(5000), slow, 10_000);
    expect(quick.verdicts.size).toBeGreaterThanOrEqual(SEARCH_LIMIT);
    expect(slow.verdicts.size).toBeLessThanOrEqual(20);
  });

  it('never stops a search that has a lead', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 998 }), async (good) => {
        const oracle = oracleOf((commit) => (commit < good ? 'bad' : commit === good ? 'good' : 'skipped'));
        expect(await search(line(1000), oracle, LIMIT_MS)).toBe(good);
      }),
    ));
});

it('repeats a flaky run until a bad tree passes by chance under once in 100 at the measured rate', () => {
  for (let failures = 5; failures < 20; failures++) {
    expect((1 - failures / 20) ** repeatsFor(failures, 20)).toBeLessThan(0.01);
    expect(repeatsFor(failures, 20)).toBeGreaterThanOrEqual(repeatsFor(failures + 1, 20));
  }
});
