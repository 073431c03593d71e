import type { TrackedFinding } from '../../domain/review/finding.ts';
import type { FixAttempt, FixPass } from '../../domain/review/fix.ts';
import type { Review, Scope } from '../../domain/review/review.ts';
import { applyPatch } from '../../workspace/git/trees.ts';
import type { WorkspaceFactory } from '../../workspace/workspace-factory.ts';
import { repositoryOf, treeOf } from '../code.ts';
import type { ReviewServices, ReviewStores } from '../context.ts';
import { loadConcluded } from '../load-review.ts';

export interface Fix {
  id: string;
  openedAt: string;
  review: Review;
  /** Those that were selected. */
  findings: TrackedFinding[];
  /** The pull request to push to and comment on. */
  pull: Scope['pull'];
}

export async function loadFix(store: ReviewStores, id: string): Promise<Fix> {
  const request = await store.records.get(id, 'fix-request');
  if (!request) throw new Error(`The store has lost the fix ${id}.`);
  const { review, outcome } = await loadConcluded(store, request.reviewId);
  const findings = outcome.findings.filter(({ number }) => request.numbers.includes(number));
  return { id, openedAt: request.openedAt, review, findings, pull: request.post === false ? null : review.scope.pull };
}

export async function attemptOf({ records }: ReviewStores, { id, pass }: FixPass): Promise<FixAttempt> {
  const attempt = await records.get(id, 'fix-attempt', pass);
  if (!attempt) throw new Error(`The store has lost attempt ${pass} of the fix ${id}.`);
  return attempt;
}

export function workspacesOf({ projects }: ReviewServices, { id, review }: Fix): Promise<WorkspaceFactory> {
  return projects.workspaces({ ...repositoryOf(review), runId: id });
}

/** The code that was reviewed, uncommitted changes included, with `diff` on top. */
export async function treeWith({ store, projects }: ReviewServices, { id, review }: Fix, diff = ''): Promise<string> {
  const mirror = await projects.mirrorAt(repositoryOf(review));
  const applied = await applyPatch(mirror, await treeOf(store, mirror, review.id, review.scope), diff);
  if (!applied.ok) throw new Error(`The code of the fix ${id} cannot be rebuilt: ${applied.reason}`);
  return applied.tree;
}
