import type { TrackedFinding } from '../../domain/review/finding.ts';
import type { Posting } from '../../domain/review/review.ts';
import { plural, shortSha } from '../../domain/text.ts';
import type { Remark } from '../../integrations/forge/finding-comments.ts';
import { postReview } from '../../integrations/forge/post-review.ts';
import { forgeOfPull } from '../../integrations/project-forge.ts';
import { renderEvidence } from '../../render/review/evidence.ts';
import { renderPostedSummary } from '../../render/review/report.ts';
import { repositoryOf } from '../code.ts';
import type { ReviewContext, ReviewServices } from '../context.ts';
import { loadConcluded } from '../load-review.ts';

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

/** Faults that were there before get no comment: they are not this author's to answer. */
export async function postToPull(context: ReviewContext, id: string): Promise<void> {
  const { store, projects, settings, signal } = context;
  const view = await loadConcluded(store, id);
  const { project, scope } = view.review;
  if (!scope.pull || view.posting) return;
  const forge = await forgeOfPull(project, scope.pull.reference, settings.env);
  const remarks = view.outcome.findings.filter(({ state }) => state !== 'pre-existing').map(toRemark);
  const post = { number: scope.pull.number, head: scope.head, summary: renderPostedSummary(view), remarks };
  const posted = await postReview(forge, await projects.mirrorAt(repositoryOf(view.review)), post, signal);
  if (posted.outcome === 'superseded') {
    const reason = `The pull request has moved on to ${shortSha(posted.head)}.`;
    return recordPosting(context, id, { outcome: 'superseded', reason });
  }
  for (const refusal of posted.refusals) {
    await store.events.add(id, { actor: 'post', text: `A comment was refused, and is in the summary: ${refusal}` });
  }
  await recordPosting(context, id, { outcome: 'posted', url: posted.url, newComments: posted.commented.length });
}
