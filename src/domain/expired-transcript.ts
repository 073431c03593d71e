import type { Brief, Step } from './agent-run.ts';

export const EXPIRED = 'Removed: this transcript is older than retention.transcriptDays.';

/** A step without its content. Who called what, when, and at what cost stays. */
export function expiredStep(step: Step): Step {
  if (step.kind === 'tool') {
    return { ...step, call: { ...step.call, input: null }, result: { text: EXPIRED, isError: step.result.isError } };
  }
  const calls = step.reply.calls.map((call) => ({ ...call, input: null }));
  return { ...step, notice: null, reply: { ...step.reply, text: EXPIRED, calls, native: null } };
}

export function expiredBrief({ preamble: _, ...brief }: Brief): Brief {
  return { ...brief, orders: '', tools: [], definition: { ...brief.definition, prompt: '' } };
}
