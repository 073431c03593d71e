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

/** The red builds that one incident answers for. */
export interface Breakage {
  incidentId: string;
  started?: true;
  /** By pipeline, its latest red build. One that has passed since is taken out, and with none left it is over. */
  red: Record<string, number>;
  /** What other pipelines know it by: its first red commit, and the green commit before that. */
  marks: string[];
}
