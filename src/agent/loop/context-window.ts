import type { ModelStep, Step, ToolStep } from '../../domain/agent-run.ts';
import { total } from '../../domain/budget.ts';
import { excerpt } from '../../domain/text.ts';
import type { ToolResult } from '../../domain/transcript.ts';

const CHARACTERS_PER_TOKEN = 3;
const TOKENS_PER_IMAGE = 1500;
const KEPT_CHARACTERS = 300;
const CONDENSED = '[Condensed to make room. Call the tool again if you need the rest.]';

// Shares of the window. Condensing costs the provider's cache, so it is done seldom, and then by a lot.
const CONDENSE_AT = 0.7;
const CONDENSE_TO = 0.4;
const WORTH_CONDENSING = 0.1;

/** With less new text than this, a server that rounds its counts could seem to have dropped it. */
const SURE_TO_COUNT = 2000;

const resultsIn = (steps: Step[]): ToolStep[] => steps.filter((step) => step.kind === 'tool');
const lastTurn = (steps: Step[]): ModelStep | undefined => steps.findLast((step) => step.kind === 'model');

function tokensOf({ text, images = [] }: ToolResult): number {
  return text.length / CHARACTERS_PER_TOKEN + images.length * TOKENS_PER_IMAGE;
}

function condense(result: ToolResult): ToolResult {
  const short = { text: `${excerpt(result.text, KEPT_CHARACTERS)}\n${CONDENSED}`, isError: result.isError };
  return tokensOf(short) < tokensOf(result) ? short : result;
}

const saving = ({ result }: ToolStep): number => tokensOf(result) - tokensOf(condense(result));

/** How many tool results, from the first on, the last request had condensed. */
export function condensedSoFar(steps: Step[]): number {
  return lastTurn(steps)?.condensed ?? 0;
}

/** The calls whose results the model still has in full. */
export function wholeResults(steps: Step[], condensed: number): ToolStep[] {
  return resultsIn(steps).filter((step, index) => index >= condensed || saving(step) === 0);
}

/** The size of the next request: the last one, its reply and the results since, less what is newly condensed. */
export function contextTokens(steps: Step[], condensed: number): number {
  const last = lastTurn(steps);
  if (!last) return 0;
  const { inputTokens, outputTokens } = last.reply.usage;
  const added = total(resultsIn(steps.slice(steps.indexOf(last))), ({ result }) => tokensOf(result));
  return inputTokens + outputTokens + added - total(resultsIn(steps).slice(condensedSoFar(steps), condensed), saving);
}

/** How many results the next request condenses. Those that the model has not read go only if they would not fit. */
export function resultsToCondense(steps: Step[], contextWindow: number): number {
  const already = condensedSoFar(steps);
  const before = contextTokens(steps, already);
  if (before < contextWindow * CONDENSE_AT) return already;
  let count = already;
  let size = before;
  for (const step of resultsIn(steps).slice(already)) {
    const isUnread = step.turn === steps.at(-1)?.turn;
    if (size <= contextWindow * (isUnread ? 1 - WORTH_CONDENSING : CONDENSE_TO)) break;
    size -= saving(step);
    count++;
  }
  return before - size >= contextWindow * WORTH_CONDENSING || before >= contextWindow ? count : already;
}

/** For a request that was refused as too long: the count that frees half of what can be. Null if nothing can. */
export function condenseMore(steps: Step[], condensed: number): number | null {
  const savings = resultsIn(steps).slice(condensed).map(saving);
  let wanted = total(savings, (tokens) => tokens) / 2;
  if (wanted === 0) return null;
  const enough = savings.findIndex((tokens) => {
    wanted -= tokens;
    return wanted <= 0;
  });
  return condensed + enough + 1;
}

/**
 * The steps as the model is shown them. Claude's thinking is signed with all that came before it, so a reply that was
 * written before the latest condensing goes without its native parts. Other models' reasoning stands by itself.
 */
export function condensedSteps(steps: Step[], condensed: number): Step[] {
  const old = new Set<Step>(resultsIn(steps).slice(0, condensed));
  return steps.map((step) => {
    if (step.kind === 'tool') return old.has(step) ? { ...step, result: condense(step.result) } : step;
    const isStale = (step.condensed ?? 0) !== condensed && /anthropic|claude/i.test(step.reply.model);
    return isStale ? { ...step, reply: { ...step.reply, native: null } } : step;
  });
}

/** Whether the server counted no more tokens for `step` than for the turn before, though much had been added. */
export function inputStoppedGrowing(steps: Step[], step: ModelStep): boolean {
  const last = lastTurn(steps);
  // After a notice, some providers rightly leave out the reasoning so far.
  if (!last || step.notice || last.reply.model !== step.reply.model || last.condensed !== step.condensed) return false;
  const added = total(resultsIn(steps.slice(steps.indexOf(last))), ({ result }) => result.text.length);
  const counted = step.reply.usage.inputTokens;
  return added >= SURE_TO_COUNT && counted > 0 && counted <= last.reply.usage.inputTokens;
}

export function droppedContextRemedy(model: string): string {
  return (
    'give the server a context of 64,000 tokens or more (OLLAMA_CONTEXT_LENGTH for Ollama, --ctx-size for llama.cpp), ' +
    `and set that number as \`contextWindow\` of ${model} under \`models\``
  );
}
