import { LOG_TAIL } from '../forge/feedback.ts';
import { endOfLog, fetchJobLog } from '../forge/job-log.ts';
import type { GiteaClient } from './client.ts';

const JOB_PAGE = /\/actions\/runs\/(\d+)\/jobs\/\d+$/;
const UNREAD = "The job's log could not be read: it has expired, or only the repository's owner may find it.";

/** The end of the log of the job that a commit status links to; null if that is no job of Gitea Actions. */
export async function logBehind(client: GiteaClient, head: string, link: string): Promise<string | null> {
  const [page, number] = JOB_PAGE.exec(link) ?? [];
  if (!page) return null;
  const actions = `${client.repo}/actions`;
  const runs = await client.find<{ workflow_runs: { id: number; run_number: number }[] | null }>(`${actions}/runs`, {
    head_sha: head,
  });
  // The link has the run's number, and the API wants its id. Only the owner may list runs, but the two can be the same.
  const run = runs?.workflow_runs?.find(({ run_number }) => run_number === Number(number))?.id ?? number;
  const listed = await client.find<{ jobs: { id: number; html_url: string }[] | null }>(`${actions}/runs/${run}/jobs`);
  const job = listed?.jobs?.find(({ html_url }) => html_url.endsWith(link));
  const log =
    job && (await fetchJobLog(client.service, client.url(`${actions}/jobs/${job.id}/logs`), client.authorization));
  return log ? endOfLog(log, LOG_TAIL) : UNREAD;
}
