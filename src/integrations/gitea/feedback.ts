import { MOST_JOBS } from '../forge/builds.ts';
import { type Check, type Feedback, joinParts, lineComment, sumUpChecks, unreadable } from '../forge/feedback.ts';
import { unlessMissing } from '../http/call-service.ts';
import { mayWrite } from './access.ts';
import type { GiteaClient } from './client.ts';
import { logBehind } from './job-logs.ts';
import { commentsOf, listReviews } from './reviews.ts';

interface Status {
  context: string;
  status: string;
  description: string;
  target_url: string;
}

const RESULTS: Record<string, Check['result']> = {
  success: 'passed',
  warning: 'passed',
  skipped: 'passed',
  failure: 'failed',
  error: 'failed',
};
/** Gitea Actions reports a cancelled job as a failure, though it says nothing about the code. */
const CANCELLED = 'Has been cancelled';

export async function giteaFeedback(client: GiteaClient, number: number, head: string): Promise<Feedback> {
  const [checks, changesRequested] = await Promise.all([commitStatuses(client, head), changeRequests(client, number)]);
  return { ...sumUpChecks(checks), changesRequested };
}

/** Every CI reports this way, Gitea's own too. */
async function commitStatuses(client: GiteaClient, head: string): Promise<Check[]> {
  const listing = client.list<Status>(`${client.repo}/commits/${head}/status`, {}, { key: 'statuses' });
  const latest = await unlessMissing(listing, [403]);
  if (!latest) return [unreadable('commit statuses', "let its account read the repository's code")];
  const checks: Check[] = [];
  let logs = 0;
  for (const { context, status, description, target_url: link } of latest) {
    const result = description === CANCELLED ? 'pending' : (RESULTS[status] ?? 'pending');
    const log = result === 'failed' && logs < MOST_JOBS ? await logBehind(client, head, link) : null;
    if (log) logs++;
    // The links of Gitea Actions have no host.
    const detail = joinParts([description, log, link && URL.parse(link, client.settings.host)?.href]);
    checks.push({ name: context, result, detail });
  }
  return checks;
}

async function changeRequests(client: GiteaClient, number: number): Promise<Feedback['changesRequested']> {
  // A review that only comments leaves its author's earlier one standing.
  const verdicts = (await listReviews(client, number)).filter(({ state }) =>
    ['APPROVED', 'REQUEST_CHANGES'].includes(state),
  );
  const requests: Feedback['changesRequested'] = [];
  for (const [author, review] of new Map(verdicts.map((each) => [each.user?.login, each]))) {
    if (!author || review.state !== 'REQUEST_CHANGES' || review.dismissed) continue;
    if (!review.official && !(await mayWrite(client, author))) continue;
    const remarks = (await commentsOf(client, number, [review])).map(({ path, position, original_position, body }) =>
      lineComment(path, position || original_position, body),
    );
    requests.push({ id: String(review.id), author, text: joinParts([review.body, ...remarks]) });
  }
  return requests;
}
