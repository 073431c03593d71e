import { total } from '../../src/domain/budget.ts';
import type { RegressionReport } from '../../src/domain/evidence.ts';
import type { Row } from '../support/benchmark.ts';
import { median } from '../support/median.ts';
import type { Result } from './measure-case.ts';

type Regression = Result & { given: NonNullable<Result['given']> };

function culpritOf(report: RegressionReport): string | null {
  return report.outcome === 'culprit' ? report.culprit.sha : null;
}

function share<T>(items: T[], holds: (item: T) => boolean): string {
  return `${items.filter(holds).length} of ${items.length}`;
}

function culpritRows(regressions: Regression[], neverWorked: Result[]): Row[] {
  const found = ({ withheld, culprit }: Result): boolean => culpritOf(withheld) === culprit;
  const foundGiven = ({ given, culprit }: Regression): boolean => culpritOf(given.report) === culprit;
  const cleared = ({ withheld }: Result): boolean => withheld.outcome === 'never-worked';
  return [
    {
      measure: 'Culprit found, good withheld',
      baseline: `git bisect: ${share(regressions, ({ gitWithheld, culprit }) => gitWithheld.culprit === culprit)}`,
      warroom: share(regressions, found),
      target: '14 of 15',
      met: regressions.filter(found).length * 15 >= regressions.length * 14,
    },
    {
      measure: 'Never-worked bugs reported as that',
      baseline: '',
      warroom: share(neverWorked, cleared),
      target: 'all',
      met: neverWorked.every(cleared),
    },
    {
      measure: 'Culprit found, good given',
      baseline: `git bisect: ${share(regressions, ({ given, culprit }) => given.git.culprit === culprit)}`,
      warroom: share(regressions, foundGiven),
      target: '',
      met: null,
    },
  ];
}

function runRows(regressions: Regression[]): Row[] {
  const git = total(regressions, ({ given }) => given.git.runs);
  const ours = total(regressions, ({ given }) => given.report.bisectRuns);
  const all = (pick: (result: Regression) => RegressionReport): number =>
    total(regressions, (result) => pick(result).reproRuns);
  return [
    {
      measure: 'Runs spent bisecting, good given',
      baseline: `git bisect run: ${git}`,
      warroom: `${ours} (${(ours / git).toFixed(2)}x)`,
      target: 'at most 0.8x',
      met: ours <= git * 0.8,
    },
    {
      measure: 'All runs, with flake checks and reversals',
      baseline: '',
      warroom: `${all(({ given }) => given.report)} good given, ${all(({ withheld }) => withheld)} withheld`,
      target: '',
      met: null,
    },
  ];
}

function fixRows(regressions: Regression[]): Row[] {
  const fixes = regressions.flatMap(({ given }) => given.fix ?? []);
  const size = median(fixes.map((fix) => fix.changedLines / fix.culpritLines));
  const breaking = fixes.filter((fix) => fix.breaksTests);
  const wronglyProven = breaking.filter((fix) => fix.proof === 'proven').length;
  return [
    {
      measure: 'Fix passes the reproduction, no test edited',
      baseline: `git revert: ${share(regressions, ({ given }) => given.gitRevertFixes)}`,
      warroom: `${fixes.length} of ${regressions.length}`,
      target: '13 of 15',
      met: fixes.length * 15 >= regressions.length * 13,
    },
    {
      measure: "Median fix, as a share of the culprit's lines",
      baseline: 'git revert: 1',
      warroom: size.toFixed(2),
      target: 'at most 1/3',
      met: size <= 1 / 3,
    },
    {
      measure: 'Fixes proven',
      baseline: '',
      warroom: share(fixes, (fix) => fix.proof === 'proven'),
      target: '',
      met: null,
    },
    {
      measure: 'Proven although tests newly fail',
      baseline: `reproduction alone: ${breaking.length}`,
      warroom: String(wronglyProven),
      target: '0',
      met: wronglyProven === 0,
    },
  ];
}

export function rowsOf(results: Result[]): Row[] {
  const regressions = results.filter((result): result is Regression => result.given !== null);
  const neverWorked = results.filter(({ given }) => given === null);
  return [...culpritRows(regressions, neverWorked), ...runRows(regressions), ...fixRows(regressions)];
}

/** One line on a case, printed as the benchmark goes. */
export function progressLine({ id, culprit, withheld, given }: Result): string {
  const verdict = (report: RegressionReport): string =>
    `${report.outcome}${culpritOf(report) === culprit ? '' : ' (WRONG)'}`;
  const first = `${id}: withheld ${verdict(withheld)}, ${withheld.probes.length} commits tried`;
  if (!given) return first;
  const { report, git, fix } = given;
  const tests = fix?.breaksTests ? 'breaks tests' : 'breaks no test';
  const fixed = fix ? `fix ${fix.changedLines}/${fix.culpritLines} lines, ${tests}, ${fix.proof}` : 'no fix';
  return `${first}; given ${verdict(report)}, ${report.bisectRuns} runs (git ${git.runs}); ${fixed}`;
}
