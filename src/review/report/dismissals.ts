import { briefDismissal, type DismissingReply, type ProjectDismissal } from '../../domain/review/dismissal.ts';
import type { Dismissal, TrackedFinding } from '../../domain/review/finding.ts';
import { rejudged } from '../../domain/review/view.ts';
import { now } from '../../domain/time.ts';
import type { StoredOutcome } from '../../store/reviews.ts';
import { digest } from '../../text/digest.ts';
import type { ReviewServices } from '../context.ts';
import { loadConcluded } from '../load-review.ts';
import { writeResults } from './folder.ts';

/** A line of work, such as a pull request. */
export type Work = Pick<ProjectDismissal, 'project' | 'series'>;

/** Sets or clears the dismissal of the `affected` findings of a review, and mends its verdict and its report. */
async function revise(
  services: ReviewServices,
  { id, outcome }: StoredOutcome,
  affected: (finding: TrackedFinding) => boolean,
  dismissal: Dismissal | undefined,
): Promise<void> {
  const { records, reviews, events } = services.store;
  const changed = outcome.findings.filter((finding) => affected(finding) && finding.dismissal?.id !== dismissal?.id);
  if (changed.length === 0) return;
  const ruled = (finding: TrackedFinding): TrackedFinding => (affected(finding) ? { ...finding, dismissal } : finding);
  await reviews.reviseOutcome(id, (latest) => rejudged(latest, latest.findings.map(ruled)));
  for (const { number } of changed) {
    const text = dismissal
      ? `Finding ${number} was dismissed by ${dismissal.by}: ${dismissal.reason}`
      : `The dismissal of finding ${number} was undone.`;
    await events.add(id, { actor: 'review', text });
  }
  if (await records.get(id, 'review-report')) await writeResults(services, await loadConcluded(services.store, id));
}

/** Keeps a dismissal, in place of any earlier one, and applies it to each review of that work. Safe to repeat. */
export async function recordDismissal(services: ReviewServices, made: ProjectDismissal): Promise<void> {
  const { reviews, dismissals } = services.store;
  const { project, series, finding } = made;
  await dismissals.add({ ...made, finding: { ...finding, dismissal: undefined } });
  if (finding.dismissal && finding.dismissal.id !== made.id) {
    await withdrawDismissal(services, { project, id: finding.dismissal.id }, briefDismissal(made));
  }
  for (const stored of await reviews.outcomes({ project, series, mentioning: finding.identity })) {
    await revise(services, stored, ({ identity }) => identity === finding.identity, briefDismissal(made));
  }
}

/** Takes a dismissal out of every review that it reached, and returns those. Safe to repeat. */
export async function withdrawDismissal(
  services: ReviewServices,
  { project, id }: Pick<ProjectDismissal, 'project' | 'id'>,
  successor?: Dismissal,
): Promise<Work[]> {
  const reached = await services.store.reviews.outcomes({ project, mentioning: id });
  for (const stored of reached) await revise(services, stored, ({ dismissal }) => dismissal?.id === id, successor);
  // Last, so that after a kill it is still listed, and can be removed again.
  await services.store.dismissals.remove(id);
  return [...new Set(reached.map(({ series }) => series))].map((series) => ({ project, series }));
}

/** Acts on each reply once, as soon as a review holds its finding. Says how many were new. */
export async function applyReplies(services: ReviewServices, work: Work, replies: DismissingReply[]): Promise<number> {
  const { reviews, dismissals } = services.store;
  let applied = 0;
  for (const { identity, reason, by, url } of replies) {
    const id = digest(JSON.stringify([work.project, url]));
    const known = await dismissals.find(id);
    if (known?.removed) continue;
    const [latest] = (await reviews.outcomes({ ...work, mentioning: identity })).flatMap(({ id: reviewId, outcome }) =>
      outcome.findings.filter((finding) => finding.identity === identity).map((finding) => ({ reviewId, finding })),
    );
    if (!latest || (known && latest.finding.dismissal)) continue;
    await recordDismissal(services, known?.dismissal ?? { id, reason, by, at: now(), ...work, ...latest });
    applied++;
  }
  return applied;
}
