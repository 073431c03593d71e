import { type FileEvidence, gatherEvidence, type SignalName } from '../../src/evidence/locate/evidence.ts';
import { rank, WEIGHTS, type Weights } from '../../src/evidence/locate/rank.ts';
import { survey } from '../../src/evidence/locate/survey.ts';
import type { Mirror } from '../../src/workspace/git/mirror.ts';
import type { Row } from '../support/benchmark.ts';
import { Baseline } from './baseline.ts';
import { type Case, placeOf } from './cases.ts';
import { evenWeights, fitWeights } from './fit-weights.ts';

export interface Outcome {
  item: Case;
  baselinePlace: number;
  /** Of the files that other weights could bring to the top, in warroom's order. */
  evidence: FileEvidence[];
}

const SHORTLIST = 100;
const TARGETS = new Map([
  [1, 55],
  [3, null],
  [5, 88],
]);

/** Runs the steps of `locate` one by one, to keep the evidence for ranking again with other weights. */
export async function runCases(mirror: Mirror, cases: Case[], cacheDir: string): Promise<Outcome[]> {
  const baseline = new Baseline(mirror);
  const outcomes: Outcome[] = [];
  for (const item of cases) {
    const all = await gatherEvidence(await survey(mirror, item.base_commit, item.report, { cacheDir }));
    const byPath = new Map(all.map((file) => [file.path, file]));
    const evidence = rank(all, SHORTLIST)
      .flatMap(({ path }) => byPath.get(path) ?? [])
      .map(withoutReasons);
    outcomes.push({ item, evidence, baselinePlace: placeOf(item, await baseline.rank(item.base_commit, item.report)) });
  }
  return outcomes;
}

/** A reason holds on to its whole survey. */
function withoutReasons(file: FileEvidence): FileEvidence {
  return { ...file, clues: file.clues.map(({ signal, strength }) => ({ signal, strength, why: String })) };
}

function places(outcomes: Outcome[], weights = WEIGHTS): number[] {
  return outcomes.map(({ item, evidence }) =>
    placeOf(
      item,
      rank(evidence, 5, weights).map(({ path }) => path),
    ),
  );
}

function percentInTop(top: number, found: number[]): number {
  return (100 * found.filter((place) => place <= top).length) / found.length;
}

function summary(found: number[]): string {
  return `${[...TARGETS.keys()].map((top) => percentInTop(top, found).toFixed(1)).join(' / ')}%`;
}

function baselinePlaces(outcomes: Outcome[]): number[] {
  return outcomes.map(({ baselinePlace }) => baselinePlace);
}

function detail(measure: string, warroom: number[], baseline?: number[]): Row {
  return {
    measure: `  ${measure}`,
    baseline: baseline ? summary(baseline) : '',
    warroom: summary(warroom),
    target: '',
    met: null,
  };
}

function reposOf(outcomes: Outcome[]): string[] {
  return [...new Set(outcomes.map(({ item }) => item.repo))];
}

/** Leave-one-repository-out: each repository is ranked with weights that were fitted to the others alone. */
function leftOutPlaces(outcomes: Outcome[]): number[] {
  return reposOf(outcomes).flatMap((repo) => {
    const others = outcomes.filter(({ item }) => item.repo !== repo);
    const own = outcomes.filter(({ item }) => item.repo === repo);
    return places(own, fitWeights(others.map(({ item, evidence }) => ({ evidence, fixed: item.gold_files }))));
  });
}

export function accuracyRows(outcomes: Outcome[]): Row[] {
  const found = places(outcomes);
  const leftOut = leftOutPlaces(outcomes);
  const totals = [...TARGETS].map(([top, target]) => ({
    measure: `Locate: a fixed file in the top ${top}, of ${outcomes.length} reports, each repository left out of the fitting`,
    baseline: `BM25 ${percentInTop(top, baselinePlaces(outcomes)).toFixed(1)}%`,
    warroom: `${percentInTop(top, leftOut).toFixed(1)}%`,
    target: target === null ? '' : `${target}%`,
    met: target === null ? null : percentInTop(top, leftOut) >= target,
  }));
  const recorded = outcomes.map(({ item }) => item.bm25_rank ?? Number.POSITIVE_INFINITY);
  const byRepo = reposOf(outcomes).map((repo) => {
    const own = outcomes.filter(({ item }) => item.repo === repo);
    return detail(`top 1 / 3 / 5 in ${repo} (${own.length})`, places(own), baselinePlaces(own));
  });
  const hasRecorded = recorded.some(Number.isFinite);
  return [
    ...totals,
    detail('top 1 / 3 / 5 with the shipped weights', found, baselinePlaces(outcomes)),
    ...(hasRecorded ? [detail("top 1 / 3 / 5 beside the data set's BM25", found, recorded)] : []),
    ...byRepo,
  ];
}

/** How much the result owes to the choice of weights, and to each signal. */
export function weightRows(outcomes: Outcome[]): Row[] {
  // The benchmark runs no reproduction, so one signal never speaks.
  const heard = new Set(
    outcomes.flatMap(({ evidence }) => evidence.flatMap(({ clues }) => clues.map(({ signal }) => signal))),
  );
  const without = (signal: SignalName): Weights => ({ ...WEIGHTS, [signal]: 0 });
  return [
    detail('with all weights 1', places(outcomes, evenWeights())),
    ...[...heard].map((signal) => detail(`without ${signal}`, places(outcomes, without(signal)))),
  ];
}
