/** From and to, in milliseconds. */
export type Span = [number, number];

export interface Axis {
  /** Where a time lies, from 0 to 100. */
  at(time: number): number;
  /** Stretches in which nothing was recorded, and which are drawn short. */
  folds: Span[];
  start: number;
  end: number;
}

const IDLE_MS = 30_000;
const FOLD_SHARE = 0.06;

/** One time axis for all lanes. Without folding, a night's wait for approval would squeeze the work into a line. */
export function foldedAxis(spans: Span[]): Axis {
  const sorted = spans.toSorted(([a], [b]) => a - b);
  const start = sorted[0]?.[0] ?? 0;
  const folds: Span[] = [];
  let end = start;
  for (const [from, to] of sorted) {
    if (from - end > IDLE_MS) folds.push([end, from]);
    end = Math.max(end, from, to);
  }
  const busy = end - start - folds.reduce((sum, [from, to]) => sum + to - from, 0);
  const foldWidth = Math.max(1, busy * FOLD_SHARE);
  const width = busy + folds.length * foldWidth || 1;
  const at = (time: number): number => {
    const saved = folds.reduce((sum, [from, to]) => {
      const passed = Math.min(1, Math.max(0, (time - from) / (to - from)));
      return sum + passed * (to - from - foldWidth);
    }, 0);
    return Math.min(100, Math.max(0, (100 * (time - start - saved)) / width));
  };
  return { at, folds, start, end };
}
