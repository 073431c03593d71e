import type { Env } from '../../config/variables.ts';
import type { CiEvent, CiRun } from '../forge/ci-run.ts';
import { buildOf } from './pipeline.ts';

function eventOf(env: Env): CiEvent {
  if (env.CI_MERGE_REQUEST_IID) {
    if (env.CI_MERGE_REQUEST_PROJECT_PATH !== env.CI_PROJECT_PATH) {
      return { kind: 'other', unasked: 'The pipeline runs in a fork, which has no token for the merge request.' };
    }
    return { kind: 'pull', number: Number(env.CI_MERGE_REQUEST_IID), readOnly: false };
  }
  if (!env.CI_COMMIT_BRANCH) return { kind: 'other', unasked: 'The pipeline is of no branch or merge request.' };
  // A job is not told how its pipeline fares. One that runs `when: on_failure` says so by naming `mend`.
  const build = buildOf({
    id: Number(env.CI_PIPELINE_ID),
    sha: env.CI_COMMIT_SHA ?? '',
    status: 'failed',
    source: env.CI_PIPELINE_SOURCE ?? '',
    url: env.CI_PIPELINE_URL ?? '',
  });
  const unasked = "A branch's pipeline asks for nothing, and no job is named.";
  return { kind: 'branch', branch: env.CI_COMMIT_BRANCH, build: build ?? undefined, unasked };
}

/** Null outside GitLab CI. */
export function gitLabCiRun(env: Env): CiRun | null {
  if (env.GITLAB_CI !== 'true' || !env.CI_PROJECT_PATH) return null;
  const GITLAB_API_URL = env.GITLAB_API_URL ?? env.CI_API_V4_URL;
  return { repository: env.CI_PROJECT_PATH, event: eventOf(env), env: { GITLAB_API_URL } };
}
