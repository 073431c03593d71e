import type { Probe, RegressionReport } from '../../../domain/evidence.ts';
import { plural } from '../../../domain/text.ts';
import { percent } from '../../format.ts';

const MAX_ROWS = 24;
const RESULTS = { good: ['good', 'passes'], bad: ['bad', 'fails'], skipped: ['quiet', 'skipped'] } as const;

/** The depths of the oldest commit known to fail and of the newest before it that is known to pass. */
export function suspectRange(probes: Probe[], oldest: number): [bad: number, good: number] {
  const depths = (outcome: Probe['outcome']): number[] =>
    probes.flatMap((probe) => (probe.outcome === outcome ? (probe.depth ?? []) : []));
  const bad = Math.max(0, ...depths('bad'));
  return [bad, Math.min(oldest, ...depths('good').filter((depth) => depth > bad))];
}

/** One row for each commit tried. History runs from left to right, and the bar is what remains in doubt. */
export function Bisection({ report }: { report: RegressionReport }) {
  const { probes } = report;
  if (probes.length < 2) return null;
  const oldest = Math.max(1, ...probes.map(({ depth = 0 }) => depth));
  const x = (depth: number): number => 100 * (1 - depth / oldest);
  const culprit = report.outcome === 'culprit' ? probes.find(({ commit }) => commit === report.culprit.sha) : null;
  const rows = probes.map((probe, index) => {
    const [bad, good] = suspectRange(probes.slice(0, index + 1), oldest);
    const [tone, result] = RESULTS[probe.outcome];
    return (
      <li class={tone} value={index + 1} title={probe.note}>
        <code>{probe.commit.slice(0, 7)}</code>
        <svg aria-hidden="true">
          <rect class="history" y="10" width="100%" height="2" />
          <rect class="doubt" x={percent(x(good))} y="7" width={percent(x(bad) - x(good))} height="8" rx="4" />
          {culprit?.depth !== undefined && <rect class="pin" x={percent(x(culprit.depth))} width="1" height="22" />}
          {probe.depth !== undefined && <circle cx={percent(x(probe.depth))} cy="11" r={probe === culprit ? 7 : 5} />}
        </svg>
        <span class="toned">{probe === culprit ? <strong>culprit</strong> : result}</span>
      </li>
    );
  });
  return (
    <figure class="bisection">
      <ol aria-label="Commits tried, in order">{rows.slice(-MAX_ROWS)}</ol>
      <figcaption class="scale">
        <span>{plural(oldest, 'commit')} back</span>
        <span class="key doubt">Still in doubt</span>
        <span>Latest</span>
      </figcaption>
    </figure>
  );
}
