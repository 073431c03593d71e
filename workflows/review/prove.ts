import { setCurrentDetails, uuid4 } from '@temporalio/workflow';
import type { ProofResult, ProveRequest } from '../../src/domain/review/proof-run.ts';
import { refusal } from '../policy.ts';
import { localSteps, orElse, steps } from './steps.ts';

/** Any change goes in; whether its own tests prove it comes out. The proof itself is in the store. */
export async function prove(request?: ProveRequest): Promise<ProofResult> {
  const { id, post } = await steps.openProof(request, { id: request?.id ?? uuid4().slice(0, 8) }).catch(refusal);
  setCurrentDetails(`Proof ${id}`);
  const outcome = await steps.runProof(id).catch(refusal);
  if (post) {
    await steps
      .postProof(id)
      .catch(orElse((reason) => localSteps.recordProofPosting(id, { outcome: 'undelivered', reason })));
  }
  return { id, outcome };
}
