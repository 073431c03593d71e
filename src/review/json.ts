import { reviewStanding } from '../domain/review/standing.ts';
import { isGraded, type ReviewView } from '../domain/review/view.ts';
import { proofJson } from './proof/json.ts';

/** What `warroom review --json` prints. Scripts rely on its keys: add to them, and rename none. */
export function reviewJson(view: ReviewView) {
  const { review, outcome, proof, report, state, failure, posting, tickets, fixes, usage } = view;
  const { kind, title, base, head, pull, commits } = review.scope;
  const { verdict = null, grade = null, findings = [], files = [], ...rest } = outcome ?? {};
  return {
    id: review.id,
    verdict,
    grade,
    graded: outcome !== null && isGraded(outcome),
    report,
    findings,
    files,
    name: review.name,
    project: review.project.name,
    title,
    target: { kind, title, base, head, url: pull?.url ?? null },
    state,
    standing: reviewStanding({ ...view, verdict: outcome?.verdict }),
    commits: commits.map(({ sha, subject }) => ({ sha, subject })),
    ...rest,
    proof: proof ? proofJson(proof) : null,
    failure,
    cancelledBy: view.cancelledBy ?? null,
    retryOf: view.retryOf ?? null,
    retriedAs: view.retriedAs ?? null,
    posting,
    tickets: tickets.filed,
    fixes,
    usage,
  };
}
