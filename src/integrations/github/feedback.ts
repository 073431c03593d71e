import { type Check, type Feedback, joinParts, lineComment, sumUpChecks } from '../forge/feedback.ts';
import type { GitHubClient } from './client.ts';

/** A run that was cancelled or waits for a person says nothing about the code. */
const RUN_RESULTS: Record<string, Check['result']> = {
  success: 'passed',
  neutral: 'passed',
  skipped: 'passed',
  failure: 'failed',
  timed_out: 'failed',
  startup_failure: 'failed',
};
const STATUS_RESULTS: Record<string, Check['result']> = { success: 'passed', failure: 'failed', error: 'failed' };
/** A review that only comments leaves its author's earlier one standing. */
const STANDING = ['APPROVED', 'CHANGES_REQUESTED', 'DISMISSED'];
/** A token that may not read checks must still learn of reviews and of the merge. */
const UNREADABLE = [403, 404];

export async function gitHubFeedback(client: GitHubClient, number: number, head: string): Promise<Feedback> {
  const [runs, statuses, changesRequested] = await Promise.all([
    checkRuns(client, head),
    commitStatuses(client, head),
    changeRequests(client, number),
  ]);
  return { ...sumUpChecks([...runs, ...statuses]), changesRequested };
}

async function checkRuns(client: GitHubClient, ref: string): Promise<Check[]> {
  const query = { ...client.repository, ref, filter: 'latest', per_page: 100 } as const;
  const runs = await client.find((octokit) => octokit.paginate(octokit.rest.checks.listForRef, query), UNREADABLE);
  const checks: Check[] = [];
  for (const { id, name, conclusion, output, html_url } of runs ?? []) {
    const result = RUN_RESULTS[conclusion ?? ''] ?? 'pending';
    const notes = result === 'failed' && output.annotations_count > 0 ? await annotations(client, Number(id)) : [];
    checks.push({ name, result, detail: joinParts([output.title, output.summary, output.text, ...notes, html_url]) });
  }
  return checks;
}

async function annotations(client: GitHubClient, check_run_id: number): Promise<string[]> {
  const query = { ...client.repository, check_run_id, per_page: 100 };
  const all = await client.use((octokit) => octokit.paginate(octokit.rest.checks.listAnnotations, query));
  return all
    .filter(({ annotation_level }) => annotation_level === 'failure')
    .map(({ path, start_line, message }) => lineComment(path, start_line, message ?? ''));
}

async function commitStatuses(client: GitHubClient, ref: string): Promise<Check[]> {
  const query = { ...client.repository, ref, per_page: 100 };
  const newestFirst = await client.find(
    (octokit) => octokit.paginate(octokit.rest.repos.listCommitStatusesForRef, query),
    UNREADABLE,
  );
  const latest = new Map((newestFirst ?? []).reverse().map((status) => [status.context, status]));
  return [...latest.values()].map(({ context, state, description, target_url }) => ({
    name: context,
    result: STATUS_RESULTS[state] ?? 'pending',
    detail: joinParts([description, target_url]),
  }));
}

async function changeRequests(client: GitHubClient, pull_number: number): Promise<Feedback['changesRequested']> {
  const query = { ...client.repository, pull_number, per_page: 100 };
  const reviews = await client.use((octokit) => octokit.paginate(octokit.rest.pulls.listReviews, query));
  const standing = new Map(
    reviews.filter(({ state }) => STANDING.includes(state)).map((review) => [review.user?.login, review]),
  );
  const requests: Feedback['changesRequested'] = [];
  for (const [author, { id, state, body }] of standing) {
    if (!author || state !== 'CHANGES_REQUESTED' || !(await client.mayWrite(author))) continue;
    const comments = await client.use((octokit) =>
      octokit.paginate(octokit.rest.pulls.listCommentsForReview, { ...query, review_id: Number(id) }),
    );
    const remarks = comments.map(({ path, line, original_line, body }) =>
      lineComment(path, line ?? original_line, body),
    );
    requests.push({ id: String(id), author, text: joinParts([body, ...remarks]) });
  }
  return requests;
}
