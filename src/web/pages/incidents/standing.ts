import type { Attention } from '../../../domain/attention.ts';
import type { CaseFile } from '../../../domain/case-file.ts';
import { headlineOf, STATES, stateOf, type Tone } from '../../../domain/incident-state.ts';
import { nextStep } from '../../../render/next-step.ts';

/** Where an incident stands, for someone with ten seconds. */
export interface Standing {
  tone: Tone;
  headline: string;
  /** One line, with inline code. */
  next: string;
}

function nextOnPage(file: CaseFile): string {
  const state = stateOf(file);
  if (state === 'shipping') return 'Wait for the branch to be pushed.';
  if (state !== 'awaiting-approval') return nextStep(file);
  const first = file.judgement?.condition ? 'Check the condition' : 'Read the diff and its proof';
  return `${first}, then approve or reject the fix.`;
}

/** `latest` is the last thing that happened. */
export function standingOf(file: CaseFile, latest = 'It is about to start.'): Standing {
  const { tone } = STATES[stateOf(file)];
  return { tone, headline: headlineOf(file), next: file.finishedAt ? nextOnPage(file) : latest };
}

export const ATTENTION_LABELS: Record<Attention, string> = {
  conditional: 'Check a condition',
  approval: 'Approve a fix',
  unshipped: 'Not shipped',
  'pull-request': 'Pull request needs you',
  undelivered: 'Report undelivered',
  open: 'No fix yet',
};
