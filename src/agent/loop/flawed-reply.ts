import type { Step } from '../../domain/agent-run.ts';
import { looksLikeCall } from './calls-in-text.ts';

const FLAWS = {
  cut: {
    notice:
      'Your last reply was cut off at the limit on output, and a call that you were writing was not run. Think less at a time, and split a long edit into several calls.',
    detail: "its replies kept reaching the model's limit on output: lower its reasoningEffort, or choose another model",
  },
  malformed: {
    notice: 'A tool call in your last reply was malformed, and was not run. Send it again, with valid JSON arguments.',
    detail: 'it kept making tool calls that its provider could not read: choose another model',
  },
  written: {
    notice: 'Your call came as text that could not be read. Make it a tool call, with valid JSON arguments.',
    detail: 'it kept writing its calls as text that cannot be read: check that its server supports tool calls',
  },
};

/** If the last reply was cut, malformed or an unreadable call: what the model is told, and what people are told when it ends the run. */
export function lastFlaw(steps: Step[]): { notice: string; detail: string } | null {
  const flaw = steps.findLast((step) => step.kind === 'model')?.reply.flaw;
  if (flaw) return FLAWS[flaw];
  const last = steps.at(-1);
  return last?.kind === 'model' && looksLikeCall(last.reply.text) ? FLAWS.written : null;
}
