import { type Builds, MOST_JOBS } from '../forge/builds.ts';
import { fetchJobLog } from '../forge/job-log.ts';
import type { GiteaClient, User } from './client.ts';
import { buildOf, type WorkflowRun } from './workflow-run.ts';

interface Job {
  id: number;
  name: string;
  html_url: string;
  conclusion?: string;
}

/** The runs of Gitea Actions. */
export function giteaBuilds(client: GiteaClient): Builds {
  const { repo, service, authorization } = client;
  return {
    /** Only the repository's owner may list runs. Anyone else has just the one that a webhook brought. */
    async recent(branch, pipeline) {
      const listed = await client.find<{ workflow_runs: WorkflowRun[] | null }>(`${repo}/actions/runs`, {
        branch,
        limit: '50',
        page: '1',
      });
      return (listed?.workflow_runs ?? [])
        .flatMap((run) => buildOf(run) ?? [])
        .filter((build) => build.pipeline === pipeline);
    },

    async failedJobs(runId) {
      const listed = await client.find<{ jobs: Job[] | null }>(`${repo}/actions/runs/${runId}/jobs`, {
        status: 'failure',
      });
      const failed = (listed?.jobs ?? []).filter(({ conclusion }) => conclusion === 'failure').slice(0, MOST_JOBS);
      const logOf = (id: number): Promise<string> =>
        fetchJobLog(service, client.url(`${repo}/actions/jobs/${id}/logs`), authorization);
      return Promise.all(failed.map(async ({ id, name, html_url: url }) => ({ name, url, log: await logOf(id) })));
    },

    /** Gitea knows it only by the commit that its merge made. */
    async pullRequestOf(commit) {
      const pull = await client.find<{ number: number; html_url: string; user: User }>(
        `${repo}/commits/${commit}/pull`,
      );
      return pull && { number: pull.number, url: pull.html_url, author: pull.user.login };
    },
  };
}
