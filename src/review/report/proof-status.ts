import { type ChangeProof, holds } from '../../domain/change-proof.ts';
import { messageOf, UsageError } from '../../domain/errors.ts';
import type { ReviewView } from '../../domain/review/view.ts';
import { PROOF_STATUS } from '../../integrations/forge/feedback.ts';
import type { CommitStatus, HostedForge } from '../../integrations/forge/hosted-forge.ts';
import { standingOf } from '../../render/change-proof.ts';
import type { ReviewServices } from '../context.ts';

export function statusOf(proof: ChangeProof, url: string): CommitStatus {
  const short = proof.outcome === 'unfinished' ? 'error' : 'failure';
  const description = `${standingOf(proof)}. ${proof.summary}`;
  return { name: PROOF_STATUS, state: holds(proof) ? 'success' : short, description, url };
}

/** Where nobody asked for a proof, one that settles nothing, as of a change to docs, turns no commit red. */
export function settlesAnything(proof: ChangeProof): boolean {
  return holds(proof) || proof.outcome === 'failed' || proof.outcome === 'breaks-tests';
}

export async function setReviewStatus(
  { store }: ReviewServices,
  forge: HostedForge,
  { review: { id, scope }, proof }: ReviewView,
  url: string,
): Promise<void> {
  if (!scope.pull || !proof || !settlesAnything(proof)) return;
  try {
    const pull = await forge.readPull(scope.pull.number);
    if (pull.head === scope.head) await forge.ensureStatus(pull, statusOf(proof, url));
  } catch (error) {
    // A token that may only comment is enough for a review.
    if (!(error instanceof UsageError)) throw error;
    await store.events.add(id, {
      actor: 'post',
      text: `Could not set the status ${PROOF_STATUS}. ${messageOf(error)}`,
    });
  }
}
