import { total } from '../../../domain/budget.ts';
import { VERDICTS } from '../../../domain/case-file.ts';
import { costText, totalCost } from '../../../domain/cost.ts';
import { dollars, plural } from '../../../domain/text.ts';
import type { Day } from '../../../server/schemas/overview.ts';
import { toneOf } from '../../components/badge.tsx';
import { compact, duration, sentenceCase } from '../../format.ts';
import { BarChart } from './bar-chart.tsx';

const seconds = (count: number): string => duration(count * 1000);

function Outcomes({ days }: { days: Day[] }) {
  const finished = total(days, ({ outcomes }) => total(Object.values(outcomes), Number));
  const bars = days.map(({ day, outcomes }) => ({
    day,
    parts: VERDICTS.map((verdict) => ({ kind: toneOf(verdict), value: outcomes[verdict] })),
    text:
      VERDICTS.flatMap((verdict) => (outcomes[verdict] ? `${outcomes[verdict]} ${verdict}` : [])).join(', ') || 'none',
  }));
  return (
    <BarChart
      id="outcomes"
      title="Verdicts"
      figure={String(total(days, ({ outcomes }) => outcomes.validated))}
      remark={`validated, of ${plural(finished, 'incident')}`}
      bars={bars}
      format={String}
      legend={VERDICTS.map((verdict) => <span class={`key ${toneOf(verdict)}`}>{sentenceCase(verdict)}</span>)}
    />
  );
}

function TimeToPullRequest({ days }: { days: Day[] }) {
  const count = total(days, ({ pullRequests }) => pullRequests);
  const sum = total(days, ({ pullRequests, secondsToPullRequest }) => pullRequests * (secondsToPullRequest ?? 0));
  const bars = days.map(({ day, secondsToPullRequest: mean }) => ({
    day,
    parts: [{ kind: 'busy', value: mean ?? 0 }],
    text: mean === null ? 'none' : seconds(mean),
  }));
  return (
    <BarChart
      id="speed"
      title="Time to a pull request"
      figure={count > 0 ? seconds(sum / count) : 'None'}
      remark={count > 0 ? `on average, of ${count}` : 'so far'}
      bars={bars}
      format={seconds}
    />
  );
}

export function Charts({ days }: { days: Day[] }) {
  const all = totalCost(days);
  const spend = days.map(({ day, ...cost }) => ({
    day,
    parts: [{ kind: 'model', value: cost.costUsd }],
    text: costText(cost, 'unknown'),
  }));
  return (
    <section class="stack" id="charts" aria-labelledby="charts-title">
      <h2 id="charts-title">Last {days.length} days</h2>
      <div class="tiles">
        <Outcomes days={days} />
        <TimeToPullRequest days={days} />
        <BarChart
          id="spend"
          title="Spend"
          figure={sentenceCase(costText(all, 'unknown'))}
          remark={all.unpricedTokens > 0 ? `${compact(all.unpricedTokens)} tokens have no known price` : 'on models'}
          bars={spend}
          format={dollars}
          empty={all.unpricedTokens > 0 ? 'No known price' : undefined}
        />
      </div>
    </section>
  );
}
