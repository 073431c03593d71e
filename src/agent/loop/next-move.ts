import type { AgentOutcome } from '../../domain/agent.ts';
import type { Step, ToolStep } from '../../domain/agent-run.ts';
import type { Allowance } from '../../domain/budget.ts';
import { truncate } from '../../domain/text.ts';
import { contextTokens, resultsToCondense, wholeResults } from './context-window.ts';
import { lastFlaw } from './flawed-reply.ts';

export type Move = { kind: 'ask'; notice: string | null; condensed: number } | { kind: 'stop'; outcome: AgentOutcome };

export interface Situation {
  steps: Step[];
  allowances: Allowance[];
  contextWindow: number;
  /** Name of the tool that the agent submits with. */
  form: string;
}

const STOP_AT_REPEATS = 4;
const STOP_AT_SILENT_TURNS = 3;
/** The share of a limit that is kept for wrapping up. */
export const RESERVE = 0.2;

export function limitReached({ owner, measure, limit }: Allowance): AgentOutcome {
  const detail = `the ${owner}'s limit of ${limit} ${measure} was reached`;
  return { kind: measure === 'minutes' ? 'timed-out' : 'over-budget', detail };
}

function canonical(value: unknown): string {
  return JSON.stringify(value ?? null, (_, part) =>
    part?.constructor === Object ? Object.fromEntries(Object.entries(part).sort()) : part,
  );
}

/**
 * The last turn's most repeated call. Running the tests again after an edit is no repeat, since the workspace differs;
 * nor is asking again for a result that was condensed.
 */
function mostRepeated(steps: Step[], condensed: number): { name: string; times: number; result?: ToolStep['result'] } {
  const calls = wholeResults(steps, condensed);
  const turnsByCall = new Map<string, Set<number>>();
  let worst: ReturnType<typeof mostRepeated> = { name: '', times: 0 };
  for (const { call, workspace, turn, result } of calls) {
    const key = canonical([call.name, call.input, workspace]);
    const turns = (turnsByCall.get(key) ?? new Set()).add(turn);
    turnsByCall.set(key, turns);
    if (turn === steps.at(-1)?.turn && turns.size > worst.times) worst = { name: call.name, times: turns.size, result };
  }
  return worst;
}

function runningOut({ steps, allowances, contextWindow }: Situation, condensed: number): string | null {
  const context = contextTokens(steps, condensed);
  if (context >= contextWindow * (1 - RESERVE)) return 'Your context window is nearly full';
  // Every turn sends the whole context again, so two more turns cost at least twice that.
  const floor = { turns: 1, tokens: 2 * context, dollars: 0, minutes: 0 };
  const low = allowances.find(({ measure, limit, left }) => left <= Math.max(limit * RESERVE, floor[measure]));
  if (!low) return null;
  if (low.measure === 'turns') return low.left === 1 ? 'This is your last turn' : `You have ${low.left} turns left`;
  return `You are close to the ${low.owner}'s limit of ${low.limit} ${low.measure}`;
}

/** Decides, before each model call, whether the agent goes on and what it must be told first. */
export function nextMove(situation: Situation): Move {
  const { steps, form } = situation;
  const spent = situation.allowances.find(({ left }) => left <= 0);
  if (spent) return { kind: 'stop', outcome: limitReached(spent) };

  const condensed = resultsToCondense(steps, situation.contextWindow);
  const repeated = mostRepeated(steps, condensed);
  if (repeated.times >= STOP_AT_REPEATS) {
    const cause = repeated.result?.isError
      ? `, and was told: ${truncate(repeated.result.text.replace(/\s+/g, ' '), 300)}`
      : '';
    const detail = `it made the same ${repeated.name} call ${repeated.times} times${cause}`;
    return { kind: 'stop', outcome: { kind: 'stuck', detail } };
  }
  const silentTurns = steps.length - 1 - steps.findLastIndex(({ kind }) => kind === 'tool');
  const flaw = lastFlaw(steps);
  if (silentTurns >= STOP_AT_SILENT_TURNS) {
    const detail = flaw?.detail ?? `it kept answering without calling ${form}`;
    return { kind: 'stop', outcome: { kind: 'stuck', detail } };
  }

  const shortage = runningOut(situation, condensed);
  const notices = [
    repeated.times > 1 &&
      `You have made the same ${repeated.name} call ${repeated.times} times with nothing changed in between. Try something else; the ${STOP_AT_REPEATS}th ends your run.`,
    flaw?.notice,
    silentTurns > 0 && !flaw && `Nobody reads a plain reply. Go on with your tools, or finish by calling ${form}.`,
    shortage && `${shortage}. Call ${form} now with what you have, and say what is still unknown.`,
  ];
  return { kind: 'ask', notice: notices.filter(Boolean).join('\n') || null, condensed };
}
