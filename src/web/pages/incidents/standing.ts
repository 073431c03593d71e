import type { Attention } from '../../../domain/attention.ts';
import type { CaseFile, PullRequestOutcome } from '../../../domain/case-file.ts';
import { whyStopped } from '../../../domain/decisions.ts';
import { awaitsAnswer } from '../../../domain/reporter-question.ts';
import { needsApproval } from '../../../domain/shipping.ts';
import { nextStep } from '../../../render/next-step.ts';
import type { Tone } from '../../components/badge.tsx';

/** Where an incident stands, for someone with ten seconds. */
export interface Standing {
  tone: Tone;
  headline: string;
  /** One line, with inline code. */
  next: string;
}

const AFTERMATHS: Record<PullRequestOutcome['outcome'], [Tone, string]> = {
  merged: ['good', 'The fix is merged'],
  closed: ['bad', 'The pull request was closed unmerged'],
  stalled: ['warn', 'The pull request needs a person'],
};

export function awaitsDecision(file: CaseFile): boolean {
  return file.finishedAt !== null && file.shipment?.outcome !== 'shipped' && !file.shipping && needsApproval(file);
}

function headlineOf(file: CaseFile): [Tone, string] {
  const { aftermath, shipment, judgement, proof } = file;
  if (file.relapse) return ['bad', 'The merged fix did not hold'];
  if (aftermath) return AFTERMATHS[aftermath.outcome];
  if (shipment?.outcome === 'shipped') {
    const where = shipment.fetchCommand ? 'on a branch' : 'in a pull request';
    if (shipment.draft) return ['warn', `A draft fix is ${where}`];
    return ['good', `A ${proof?.outcome === 'proven' ? 'proven ' : ''}fix is ${where}`];
  }
  if (file.shipping) return ['busy', `Shipping the ${file.decision?.outcome === 'approved' ? 'approved ' : ''}fix`];
  if (file.cancelled) return ['quiet', 'Cancelled'];
  if (file.cover) return ['good', 'An open pull request already fixes this'];
  if (file.decision?.outcome === 'rejected') return ['quiet', 'The fix was turned down'];
  if (shipment?.outcome === 'declined') return ['warn', 'The fix could not be shipped'];
  if (file.decision?.outcome === 'approved') return ['busy', 'Shipping the approved fix'];
  if (awaitsAnswer(file)) return ['warn', "Waiting for the reporter's answer"];
  if (file.failure) return ['bad', 'The run could not finish'];
  if (judgement?.verdict === 'rejected') return ['bad', 'No fix held up'];
  if (!judgement || judgement.verdict === 'inconclusive') return ['quiet', 'No fix was established'];
  return ['warn', proof?.diff ? 'A fix is ready, and has not shipped' : 'The cause is known, and there is no diff'];
}

function activityOf(file: CaseFile): string {
  if (whyStopped(file)) return 'Stopping';
  return file.shipping ? 'Shipping the fix' : 'Investigating';
}

/** `latest` is the last thing that happened. */
export function standingOf(file: CaseFile, latest = 'It is about to start.'): Standing {
  if (!file.finishedAt) return { tone: 'busy', headline: activityOf(file), next: latest };
  if (awaitsDecision(file)) {
    const next = file.judgement?.condition ? 'Check the condition' : 'Read the diff and its proof';
    return { tone: 'warn', headline: 'A fix awaits your approval', next: `${next}, then approve or reject the fix.` };
  }
  const [tone, headline] = headlineOf(file);
  return { tone, headline, next: tone === 'busy' ? 'Wait for the branch to be pushed.' : nextStep(file) };
}

export const ATTENTION_LABELS: Record<Attention, string> = {
  conditional: 'Check a condition',
  approval: 'Approve a fix',
  unshipped: 'Not shipped',
  'pull-request': 'Pull request needs you',
  undelivered: 'Report undelivered',
  open: 'No fix yet',
};
