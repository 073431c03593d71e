import type { Limits } from './agent.ts';

export interface Usage {
  inputTokens: number;
  outputTokens: number;
  /** Of the calls whose price is known. */
  costUsd: number;
  /** Tokens of the other calls. */
  unpricedTokens: number;
}

/** What one model call or tool call used. */
export interface Expense extends Usage {
  agentId: string;
  isTurn: boolean;
  startedAt: string;
  endedAt: string;
}

export interface Allowance {
  owner: 'agent' | 'whole run';
  measure: keyof Limits;
  limit: number;
  left: number;
}

const MEASURES = ['minutes', 'dollars', 'tokens', 'turns'] as const;

export function total<T>(items: T[], amount: (item: T) => number): number {
  return items.reduce((sum, item) => sum + amount(item), 0);
}

/** Time during which any step ran: parallel work counts once, and time while warroom was down not at all. */
function workingMinutes(expenses: Expense[]): number {
  const spans = expenses.map(({ startedAt, endedAt }) => [Date.parse(startedAt), Date.parse(endedAt)] as const);
  let worked = 0;
  let reached = 0;
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    worked += Math.max(0, end - Math.max(start, reached));
    reached = Math.max(reached, end);
  }
  return worked / 60_000;
}

export function spent(expenses: Expense[]): Limits {
  return {
    turns: expenses.filter(({ isTurn }) => isTurn).length,
    tokens: total(expenses, ({ inputTokens, outputTokens }) => inputTokens + outputTokens),
    dollars: total(expenses, ({ costUsd }) => costUsd),
    minutes: workingMinutes(expenses),
  };
}

/** What is left of each limit that binds an agent: its own, and those of the run that it belongs to. */
export function allowances(agent: { id: string; limits: Limits; runLimits: Limits }, ofRun: Expense[]): Allowance[] {
  const own = spent(ofRun.filter(({ agentId }) => agentId === agent.id));
  const all = spent(ofRun);
  return MEASURES.flatMap((measure): Allowance[] => [
    { owner: 'agent', measure, limit: agent.limits[measure], left: agent.limits[measure] - own[measure] },
    { owner: 'whole run', measure, limit: agent.runLimits[measure], left: agent.runLimits[measure] - all[measure] },
  ]);
}

export function timeLeftMs(allowed: Allowance[]): number {
  const minutes = allowed.filter(({ measure }) => measure === 'minutes').map(({ left }) => left);
  return Math.max(0, Math.ceil(Math.min(...minutes) * 60_000));
}
