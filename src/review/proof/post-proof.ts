import type { ProofPosting } from '../../domain/review/proof-run.ts';
import { shortSha } from '../../domain/text.ts';
import { ensureComment } from '../../integrations/forge/comments.ts';
import { forgeOfPull } from '../../integrations/project-forge.ts';
import { renderChangeProof } from '../../render/change-proof.ts';
import { paragraphs } from '../../render/markdown.ts';
import type { ReviewContext, ReviewServices } from '../context.ts';
import { settlesAnything, statusOf } from '../report/proof-status.ts';
import { loadProofRun } from './run-proof.ts';

export async function recordProofPosting({ store }: ReviewServices, id: string, posting: ProofPosting): Promise<void> {
  await store.records.put(id, 'proof-posting', posting);
  const text = posting.outcome === 'posted' ? `Posted the proof: ${posting.url}` : `Not posted: ${posting.reason}`;
  await store.events.add(id, { actor: 'post', text });
}

/** Brings the pull request's one comment up to date, and sets the commit's status. Both are safe to repeat. */
export async function postProof(context: ReviewContext, id: string): Promise<void> {
  const { store, settings } = context;
  const { project, scope, advisory } = await loadProofRun(store, id);
  const proof = await store.records.get(id, 'change-proof');
  if (!scope.pull || !proof) return;
  const forge = await forgeOfPull(project, scope.pull.reference, settings.env);
  const pull = await forge.readPull(scope.pull.number);
  if (pull.head !== scope.head) {
    const reason = `The pull request has moved on to ${shortSha(pull.head)}.`;
    return recordProofPosting(context, id, { outcome: 'superseded', reason });
  }
  const body = paragraphs(`## warroom's proof of ${shortSha(scope.head)}`, renderChangeProof(proof));
  const url = await ensureComment(forge, pull, 'proof', body);
  if (!advisory || settlesAnything(proof)) await forge.ensureStatus(pull, statusOf(proof, url));
  await recordProofPosting(context, id, { outcome: 'posted', url });
}
