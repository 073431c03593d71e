import type { Child } from 'hono/jsx';
import { dayOf, percent } from '../../format.ts';

export interface Bar {
  day: string;
  /** Stacked from the bottom. Each is coloured by its `kind`. */
  parts: { kind: string; value: number }[];
  /** The bar in words. */
  text: string;
}

interface Props {
  id: string;
  title: string;
  figure: string;
  remark: string;
  bars: Bar[];
  format(value: number): string;
  legend?: Child;
  /** Said where no bar has a height. */
  empty?: string;
}

const FILL = 0.7;

const heightOf = (parts: Bar['parts']): number => parts.reduce((sum, { value }) => sum + value, 0);

/** One bar a day. The picture's text alternative lists every day that has a figure. */
export function BarChart({ id, title, figure, remark, bars, format, legend, empty = 'Nothing yet' }: Props) {
  const top = Math.max(...bars.map(({ parts }) => heightOf(parts)));
  const slot = 100 / bars.length;
  const words = ({ day, text }: Bar): string => `${dayOf(day)}: ${text}`;
  const column = (bar: Bar, index: number) => (
    <g>
      <title>{words(bar)}</title>
      <rect class="slot" x={percent(index * slot)} width={percent(slot)} height="100%" />
      {bar.parts.map(
        ({ kind, value }, at) =>
          value > 0 && (
            <rect
              class={`bar ${kind}`}
              x={percent((index + (1 - FILL) / 2) * slot)}
              y={percent(100 - (100 * heightOf(bar.parts.slice(0, at + 1))) / top)}
              width={percent(slot * FILL)}
              height={percent((100 * value) / top)}
              rx="1.5"
            />
          ),
      )}
    </g>
  );
  const described = bars.filter(({ parts }) => heightOf(parts) > 0).map(words);
  return (
    <section class="card card-body chart" aria-labelledby={id}>
      <div>
        <h3 id={id}>{title}</h3>
        <p class="meta">
          <strong class="figure">{figure}</strong>
          {remark}
        </p>
      </div>
      <div>
        <p class="scale top" aria-hidden="true">
          {top > 0 ? format(top) : empty}
        </p>
        <svg role="img" aria-label={described.join('; ') || empty}>
          {bars.map(column)}
        </svg>
        <p class="scale" aria-hidden="true">
          <span>{bars[0] && dayOf(bars[0].day)}</span>
          <span>Today</span>
        </p>
      </div>
      {legend && <p class="meta">{legend}</p>}
    </section>
  );
}
