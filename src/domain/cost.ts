import { total, type Usage } from './budget.ts';
import { dollars } from './text.ts';
import type { TokenUsage } from './transcript.ts';

export type Cost = Pick<Usage, 'costUsd' | 'unpricedTokens'>;

/** A call that was stored without this count had no known price if it cost nothing. */
export function unpricedTokensOf({ inputTokens, outputTokens, costUsd, unpricedTokens }: TokenUsage): number {
  return unpricedTokens ?? (costUsd === 0 ? inputTokens + outputTokens : 0);
}

export function totalCost(costs: Cost[]): Cost {
  return {
    costUsd: total(costs, ({ costUsd }) => costUsd),
    unpricedTokens: total(costs, ({ unpricedTokens }) => unpricedTokens),
  };
}

export function totalUsage(usages: Usage[]): Usage {
  return {
    inputTokens: total(usages, ({ inputTokens }) => inputTokens),
    outputTokens: total(usages, ({ outputTokens }) => outputTokens),
    ...totalCost(usages),
  };
}

export function hasCost({ costUsd, unpricedTokens }: Cost): boolean {
  return costUsd > 0 || unpricedTokens > 0;
}

/** Such as "$0.17", "at least $0.17" if some of it has no known price, or `unknown` if none has. */
export function costText({ costUsd, unpricedTokens }: Cost, unknown = 'cost unknown'): string {
  if (!unpricedTokens) return dollars(costUsd);
  return costUsd > 0 ? `at least ${dollars(costUsd)}` : unknown;
}

/** For a sentence: "about $0.17" or "at least $0.17". Empty if no price is known. */
export function estimateText(cost: Cost): string {
  return cost.unpricedTokens ? costText(cost, '') : `about ${dollars(cost.costUsd)}`;
}
