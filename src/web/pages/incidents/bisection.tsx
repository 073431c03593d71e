import type { Probe, RegressionReport } from '../../../domain/evidence.ts';
import { plural } from '../../../domain/text.ts';
import { percent } from '../../format.ts';

const MAX_ROWS = 12;
const RESULTS = { good: ['good', 'passes'], bad: ['bad', 'fails'], skipped: ['quiet', 'skipped'] } as const;

/** The depths of the oldest commit known to fail and of the newest before it that is known to pass. */
export function suspectRange(probes: Probe[], oldest: number): [bad: number, good: number] {
  const depths = (outcome: Probe['outcome']): number[] =>
    probes.flatMap((probe) => (probe.outcome === outcome ? (probe.depth ?? []) : []));
  const bad = Math.max(0, ...depths('bad'));
  return [bad, Math.min(oldest, ...depths('good').filter((depth) => depth > bad))];
}

interface TrackProps {
  shown: Probe[];
  /** What was known by then. */
  known: Probe[];
  oldest: number;
  culprit?: Probe;
}

/** History runs from left to right, and the bar is what remains in doubt. */
function Track({ shown, known, oldest, culprit }: TrackProps) {
  const x = (depth: number): number => 100 * (1 - depth / oldest);
  const [bad, good] = suspectRange(known, oldest);
  return (
    <svg aria-hidden="true">
      <rect class="history" y="10" width="100%" height="2" />
      <rect class="doubt" x={percent(x(good))} y="7" width={percent(x(bad) - x(good))} height="8" rx="4" />
      {culprit?.depth !== undefined && <rect class="pin" x={percent(x(culprit.depth))} width="1" height="22" />}
      {shown.map(
        (probe) =>
          probe.depth !== undefined && (
            <circle
              class={RESULTS[probe.outcome][0]}
              cx={percent(x(probe.depth))}
              cy="11"
              r={probe === culprit ? 7 : 5}
            >
              <title>{`${probe.commit.slice(0, 7)} ${probe.note ?? RESULTS[probe.outcome][1]}`}</title>
            </circle>
          ),
      )}
    </svg>
  );
}

/** A row for each commit tried. The early ones of a long search share a row, as do all if none passed. */
export function Bisection({ report }: { report: RegressionReport }) {
  const { probes } = report;
  if (probes.length < 2) return null;
  const oldest = Math.max(1, ...probes.map(({ depth = 0 }) => depth));
  const culprit = probes.find(({ commit }) => report.outcome === 'culprit' && commit === report.culprit.sha);
  const apart = probes.some(({ outcome }) => outcome === 'good') ? MAX_ROWS : 0;
  const early = probes.length > apart + 1 ? probes.slice(0, probes.length - apart) : [];
  const row = (probe: Probe) => {
    const [tone, result] = RESULTS[probe.outcome];
    return (
      <li class={tone}>
        <code>{probe.commit.slice(0, 7)}</code>
        <Track shown={[probe]} known={probes.slice(0, probes.indexOf(probe) + 1)} oldest={oldest} culprit={culprit} />
        <span class="toned">{probe === culprit ? <strong>culprit</strong> : result}</span>
      </li>
    );
  };
  return (
    <figure class="bisection">
      <ol aria-label="Commits tried, in order">
        {early.length > 0 && (
          <li>
            <span class="muted">{early.length} tried</span>
            <Track shown={early} known={early} oldest={oldest} culprit={culprit} />
          </li>
        )}
        {probes.slice(early.length).map(row)}
      </ol>
      <figcaption class="scale">
        <span>{plural(oldest, 'commit')} back</span>
        <span class="key doubt">Still in doubt</span>
        <span>Latest</span>
      </figcaption>
    </figure>
  );
}
