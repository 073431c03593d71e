import { type Brief, type ModelStep, type Step, transcriptOf } from '../../domain/agent-run.ts';
import type { Message, ModelReply } from '../../domain/transcript.ts';
import type { AgentContext } from '../context.ts';
import { ModelError } from '../models/model-error.ts';
import {
  condensedSoFar,
  condensedSteps,
  condenseMore,
  droppedContextRemedy,
  inputStoppedGrowing,
} from './context-window.ts';

interface Conversation {
  brief: Pick<Brief, 'preamble' | 'orders'>;
  steps: Step[];
  notice: string | null;
}

/** Asks with `condensed` results condensed, and with more if the window turns out smaller than was thought. */
export async function askWithinWindow(
  conversation: Conversation,
  condensed: number,
  ask: (messages: Message[]) => Promise<ModelReply>,
): Promise<{ reply: ModelReply; condensed: number }> {
  const { brief, steps, notice } = conversation;
  const messages = transcriptOf(brief, condensedSteps(steps, condensed));
  if (notice) messages.push({ role: 'user', text: notice });
  try {
    return { reply: await ask(messages), condensed };
  } catch (error) {
    const more = error instanceof ModelError && error.kind === 'context-overflow' && condenseMore(steps, condensed);
    if (!more) throw error;
    return askWithinWindow(conversation, more, ask);
  }
}

/** Tells the timeline what `step` shows of the agent's context. An event is added once, however often it is seen. */
export async function warnOfContext(
  { store }: Pick<AgentContext, 'store'>,
  { id, runId, definition }: Brief,
  before: Step[],
  step: ModelStep,
): Promise<void> {
  const { model } = step.reply;
  if ((step.condensed ?? 0) > condensedSoFar(before)) {
    const text = 'Its context was filling up, so old tool output was condensed.';
    await store.events.add(runId, { actor: definition.name, text, level: 'detail', occasion: `${id}/${step.turn}` });
  }
  if (inputStoppedGrowing(before, step)) {
    const text =
      `The input tokens of ${model} have stopped growing, so its server seems to drop the start of the ` +
      `conversation, which holds the task: ${droppedContextRemedy(model)}.`;
    await store.events.add(runId, { actor: definition.name, text });
  }
}
