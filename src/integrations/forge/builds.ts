import type { Build, MergedPull } from '../../domain/build.ts';

export interface FailedJob {
  name: string;
  url: string;
  /** From `fetchJobLog`: untrusted, and not yet redacted. */
  log: string;
}

/** What a forge knows of its CI runs. */
export interface Builds {
  /** The latest builds of `pipeline` on `branch` that passed or failed, in any order. */
  recent(branch: string, pipeline: string): Promise<Build[]>;
  /** The first `MOST_JOBS` that made a build fail. */
  failedJobs(buildId: number): Promise<FailedJob[]>;
  pullRequestOf(commit: string): Promise<MergedPull | null>;
}

export const MOST_JOBS = 3;
