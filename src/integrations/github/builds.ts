import type { Build } from '../../domain/build.ts';
import { type Builds, type FailedJob, MOST_JOBS } from '../forge/builds.ts';
import type { GitHubClient } from './client.ts';
import { buildOf } from './workflow-run.ts';

const FAILED = ['failure', 'timed_out'];

/** The runs of GitHub Actions. */
export function gitHubBuilds(client: GitHubClient): Builds {
  const { repository } = client;
  return {
    async recent(branch, pipeline): Promise<Build[]> {
      const query = { ...repository, workflow_id: pipeline, branch, per_page: 100 };
      const { data } = await client.use(({ rest }) => rest.actions.listWorkflowRuns(query));
      return data.workflow_runs.flatMap((run) => buildOf(run, `${repository.owner}/${repository.repo}`) ?? []);
    },

    async failedJobs(run_id) {
      const query = { ...repository, run_id, per_page: 100 };
      const jobs = await client.use(({ paginate, rest }) => paginate(rest.actions.listJobsForWorkflowRun, query));
      const failed = jobs.filter(({ conclusion }) => FAILED.includes(conclusion ?? '')).slice(0, MOST_JOBS);
      return Promise.all(
        failed.map(
          async ({ id, name, html_url }): Promise<FailedJob> => ({
            name,
            url: html_url ?? '',
            log: await client.jobLog(Number(id)),
          }),
        ),
      );
    },

    async pullRequestOf(commit_sha) {
      const query = { ...repository, commit_sha };
      const answer = await client.find(
        ({ rest }) => rest.repos.listPullRequestsAssociatedWithCommit(query),
        [404, 422],
      );
      const pull = answer?.data.find(({ merged_at }) => merged_at);
      return pull ? { number: pull.number, url: pull.html_url, author: pull.user?.login ?? 'ghost' } : null;
    },
  };
}
