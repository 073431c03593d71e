import { MOST_JOBS } from '../forge/builds.ts';
import {
  type Check,
  type Feedback,
  joinParts,
  LOG_TAIL,
  lineComment,
  sumUpChecks,
  unreadable,
} from '../forge/feedback.ts';
import { endOfLog } from '../forge/job-log.ts';
import { gitHubBuilds } from './builds.ts';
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
  if (!runs) return workflowRuns(client, ref);
  const checks: Check[] = [];
  let logs = 0;
  for (const { id, name, app, conclusion, output, html_url } of runs) {
    const result = RUN_RESULTS[conclusion ?? ''] ?? 'pending';
    const notes = result === 'failed' && output.annotations_count > 0 ? await annotations(client, Number(id)) : [];
    // A job of Actions has no output of its own, and its annotation is often just the exit code.
    const wantsLog = result === 'failed' && app?.slug === 'github-actions' && logs++ < MOST_JOBS;
    const log = wantsLog ? logEnd(await client.jobLog(Number(id))) : null;
    const detail = joinParts([output.title, output.summary, output.text, ...notes, log, html_url]);
    checks.push({ name, result, detail });
  }
  return checks;
}

function logEnd(log: string): string {
  return (
    endOfLog(log, LOG_TAIL) || "The job's log could not be read: it has expired, or the token may not read Actions."
  );
}

/** No fine-grained token can read check runs. It can read those of Actions this way, but not another App's. */
async function workflowRuns(client: GitHubClient, head_sha: string): Promise<Check[]> {
  const query = { ...client.repository, head_sha, per_page: 100 };
  const newestFirst = await client.find(
    ({ paginate, rest }) => paginate(rest.actions.listWorkflowRunsForRepo, query),
    UNREADABLE,
  );
  if (!newestFirst) return [unreadable('check runs', 'let a fine-grained token read Actions, or an App read Checks')];
  const checks = [
    unreadable('check runs of Apps other than Actions', 'if you have any, use an App that may read Checks'),
  ];
  const latest = new Map(newestFirst.toReversed().map((run) => [`${run.workflow_id} ${run.event}`, run]));
  for (const run of latest.values()) {
    const result = RUN_RESULTS[run.conclusion ?? ''] ?? 'pending';
    const jobs = result === 'failed' ? await gitHubBuilds(client).failedJobs(run.id) : [];
    checks.push(...jobs.map(({ name, log, url }) => ({ name, result, detail: joinParts([logEnd(log), url]) })));
    if (jobs.length === 0) checks.push({ name: run.name ?? 'workflow', result, detail: run.html_url });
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
  if (!newestFirst) return [unreadable('commit statuses', 'let it read Commit statuses')];
  const latest = new Map(newestFirst.reverse().map((status) => [status.context, status]));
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
    // A review's own list of comments gives only positions in the diff, not lines.
    const comments = await client.use((octokit) => octokit.paginate(octokit.rest.pulls.listReviewComments, query));
    const remarks = comments
      .filter(({ pull_request_review_id }) => pull_request_review_id === id)
      .map(({ path, line, original_line, body }) => lineComment(path, line ?? original_line, body));
    requests.push({ id: String(id), author, text: joinParts([body, ...remarks]) });
  }
  return requests;
}
