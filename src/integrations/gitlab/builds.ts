import { type Builds, MOST_JOBS } from '../forge/builds.ts';
import { unlessMissing } from '../http/call-service.ts';
import type { GitLabClient } from './client.ts';
import { buildOf } from './pipeline.ts';

/** The pipelines of GitLab CI. */
export function gitLabBuilds(client: GitLabClient): Builds {
  const { api, path } = client;
  return {
    async recent(ref, pipeline) {
      const listed = await api.Pipelines.all(path, { ref, perPage: 100, maxPages: 1 });
      return listed
        .flatMap(({ id, sha, status, source, web_url: url }) => buildOf({ id, sha, status, source, url }) ?? [])
        .filter((build) => build.pipeline === pipeline);
    },

    async failedJobs(pipelineId) {
      const jobs = await api.Jobs.all(path, { pipelineId, perPage: 100 });
      const failed = jobs.filter((job) => job.status === 'failed' && !job.allow_failure).slice(0, MOST_JOBS);
      return Promise.all(
        failed.map(async ({ id, name, web_url: url }) => ({ name, url, log: await client.jobLog(id) })),
      );
    },

    async pullRequestOf(commit) {
      const requests = await unlessMissing(api.Commits.allMergeRequests(path, commit));
      const merged = requests?.find(({ state }) => state === 'merged');
      return merged ? { number: merged.iid, url: merged.web_url, author: merged.author.username } : null;
    },
  };
}
