import type { TrackedFinding } from '../../domain/review/finding.ts';
import type { Posting, Scope } from '../../domain/review/review.ts';
import type { ConcludedReview } from '../../domain/review/view.ts';
import { plural, shortSha } from '../../domain/text.ts';
import type { Remark } from '../../integrations/forge/finding-comments.ts';
import { type Posted, postReview } from '../../integrations/forge/post-review.ts';
import { forgeOfPull } from '../../integrations/project-forge.ts';
import { renderEvidence } from '../../render/review/evidence.ts';
import { renderPostedSummary } from '../../render/review/report.ts';
import { repositoryOf } from '../code.ts';
import type { ReviewContext, ReviewServices } from '../context.ts';
import { mayReport } from '../gate.ts';
import { loadConcluded } from '../load-review.ts';
import type { Work } from './dismissals.ts';
import { setReviewStatus } from './proof-status.ts';
import { settleThreads } from './threads.ts';

function toRemark(finding: TrackedFinding): Remark {
  const { identity, path, line, endLine, title, why, fix, replacement, question, priority } = finding;
  const text = [why, fix && `Fix: ${fix}`];
  const label = question ? 'Question' : priority;
  const evidence = renderEvidence(finding);
  return {
    identity,
    path,
    line,
    endLine,
    title,
    replacement,
    label,
    evidence,
    text: text.filter(Boolean).join('\n\n'),
  };
}

export async function recordPosting({ store }: ReviewServices, id: string, posting: Posting): Promise<void> {
  await store.records.put(id, 'review-posting', posting);
  const text =
    posting.outcome === 'posted'
      ? `Posted ${plural(posting.newComments, 'new comment')} and the summary: ${posting.url}`
      : `Not posted: ${posting.reason}`;
  await store.events.add(id, { actor: 'post', text });
}

/** No comment goes to a fault that was there before, one that is dismissed, or one that somebody else has raised. */
function needsComment({ state, dismissal, raisedBy }: TrackedFinding): boolean {
  return state !== 'pre-existing' && !dismissal && !raisedBy;
}

/** Makes the pull request show the review: its comments, its summary, and which threads are resolved. */
async function publish(
  services: ReviewServices,
  view: ConcludedReview,
  { number, reference }: NonNullable<Scope['pull']>,
  signal?: AbortSignal,
): Promise<Posted> {
  const { project, scope } = view.review;
  const forge = await forgeOfPull(project, reference, services.settings.env);
  const remarks = view.outcome.findings.filter(needsComment).map(toRemark);
  const post = { number, head: scope.head, summary: renderPostedSummary({ ...view, posting: null }), remarks };
  const posted = await postReview(forge, await services.projects.mirrorAt(repositoryOf(view.review)), post, signal);
  if (posted.outcome !== 'posted') return posted;
  await settleThreads(services, forge, view, number);
  // After a dismissal the proof is as it was, and `warroom prove` may have set a later status.
  if (!view.posting) await setReviewStatus(services, forge, view, posted.url);
  return posted;
}

/** Brings the latest posted review of a pull request up to date, after a dismissal or its undoing. */
export async function postAgain(services: ReviewServices, work: Work): Promise<void> {
  const { store } = services;
  for (const { id } of await store.reviews.list(work)) {
    if ((await store.records.get(id, 'review-posting'))?.outcome !== 'posted') continue;
    const view = await loadConcluded(store, id);
    if (view.review.scope.pull) await publish(services, view, view.review.scope.pull);
    return;
  }
}

export async function postToPull(context: ReviewContext, id: string): Promise<void> {
  const { store, signal } = context;
  const view = await loadConcluded(store, id);
  const { pull } = view.review.scope;
  if (!pull || view.posting || !(await mayReport(store, id))) return;
  const posted = await publish(context, view, pull, signal);
  if (posted.outcome === 'superseded') {
    const reason = `The pull request has moved on to ${shortSha(posted.head)}.`;
    return recordPosting(context, id, { outcome: 'superseded', reason });
  }
  for (const refusal of posted.refusals) {
    await store.events.add(id, { actor: 'post', text: `A comment was refused, and is in the summary: ${refusal}` });
  }
  await recordPosting(context, id, { outcome: 'posted', url: posted.url, newComments: posted.commented.length });
}
