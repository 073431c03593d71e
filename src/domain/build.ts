/** One finished CI run of a branch's own code: never one of a pull request or a fork. */
export interface Build {
  /** A later build has a higher id. One that is run again keeps its id. */
  id: number;
  /** The same for all builds that do the same work, such as the runs of one workflow. */
  pipeline: string;
  name: string;
  commit: string;
  passed: boolean;
  url: string;
}

/** The pull request that brought a commit to the default branch. */
export interface MergedPull {
  number: number;
  url: string;
  author: string;
}
