import type { Eval } from '../domain/eval/eval.ts';
import type { EvalReport, ModelSummary } from '../domain/eval/report.ts';
import type { Estimate, Rate } from '../domain/eval/statistics.ts';
import { dollars, lasting, plural } from '../domain/text.ts';

const NOTHING = '-';

export const tokenCount = (amount: number): string => Math.round(amount).toLocaleString('en-US');
export const secondsTaken = (seconds: number): string => lasting(seconds * 1000);
export const costOrUnknown = (amount: number | null): string => (amount === null ? 'unknown' : dollars(amount));

export function describeSpend({ mode, models, wanted, budget }: Eval): string {
  const paid = mode === 'list' ? 0 : wanted * models.filter(Boolean).length;
  if (paid === 0) return 'It calls no model, and spends nothing.';
  return (
    `It may spend ${dollars(budget.dollars)} on ${plural(paid, 'run')} with a model (--budget lowers that). ` +
    `A model whose price is unknown is held only to ${tokenCount(budget.tokensEach)} tokens a run.`
  );
}

function showRate(rate: Rate | null): string {
  const percent = (share: number | null): number => Math.round((share ?? 0) * 100);
  return rate ? `${rate.count} of ${rate.of} (${percent(rate.low)}% to ${percent(rate.high)}%)` : NOTHING;
}

function showMean(mean: Estimate | null, show: (amount: number) => string): string {
  if (!mean) return NOTHING;
  const { value, low, high } = mean;
  return low === null || high === null || low === high ? show(value) : `${show(value)} (${show(low)} to ${show(high)})`;
}

type Measure = [label: string, show: (model: ModelSummary) => string];

const OF_BUGS: Measure[] = [
  ['Resolved', ({ resolved }) => showRate(resolved)],
  ['False "validated"', ({ falseValidated }) => showRate(falseValidated)],
  ['Culprit named', ({ culpritsNamed }) => showRate(culpritsNamed)],
  ['Culprit confirmed', ({ culpritsConfirmed }) => showRate(culpritsConfirmed)],
];
const OF_REVIEWS: Measure[] = [['Caught', ({ resolved }) => showRate(resolved)]];
const OF_BOTH: Measure[] = [
  ['Could not run', ({ notRun }) => String(notRun)],
  ['Over budget', ({ overBudget }) => String(overBudget)],
  ['Cost in all', ({ costUsd }) => costOrUnknown(costUsd)],
  ['Cost a case', ({ costUsd, meanCostUsd }) => (costUsd === null ? 'unknown' : showMean(meanCostUsd, dollars))],
  ['Tokens a case', ({ meanTokens }) => showMean(meanTokens, tokenCount)],
  ['Time a case', ({ meanSeconds }) => showMean(meanSeconds, secondsTaken)],
];

/** A row for each measure: its label, then a cell for each model. */
export function comparisonRows({ mode, models }: EvalReport): string[][] {
  const measures: Measure[] = [
    ['Given', ({ given }) => given],
    ...(mode === 'reviews' ? OF_REVIEWS : OF_BUGS),
    ...OF_BOTH,
  ];
  return measures.map(([label, show]) => [label, ...models.map(show)]);
}

/** How to read the figures. */
export function caveatsOf({ mode, models }: EvalReport): string[] {
  const hasBaseline = mode === 'bugs' && models.some(({ model }) => model === 'none');
  return [
    'In brackets are 95% intervals.',
    ...(hasBaseline
      ? ['With no model, warroom is given the hidden tests as its reproduction, and can only revert.']
      : []),
    ...(mode === 'reviews' ? ['A bug counts as caught if a finding is at its lines, whatever the finding says.'] : []),
    ...(models.some(({ model }) => model !== 'none')
      ? ['A model may have learned the fixes of a public repository.']
      : []),
  ];
}
