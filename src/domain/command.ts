/** Who wrote a command. Only the operator's (config, flags) may run where there is no sandbox. */
export type Author = 'operator' | 'repository' | 'ticket' | 'model';

export interface Command {
  /** Run through `sh -c` in the project's `dir`, by default the repository's root. */
  line: string;
  author: Author;
  /** The command as its author wrote it, where `line` wraps it in something of warroom's. */
  shown?: string;
}

export interface RunResult {
  /** `refused`: it never started, and `output` says why. */
  outcome: 'exited' | 'timed-out' | 'refused';
  /** Null unless it exited. Death by a signal counts as 128 plus the signal's number. */
  exitCode: number | null;
  /** Standard output and standard error, interleaved and bounded. */
  output: string;
  durationMs: number;
  sandboxed: boolean;
}

export function succeeded(run: RunResult): boolean {
  return run.exitCode === 0;
}

/** The commands of an incident that a retry can change. */
export type RetryCommand = 'repro' | 'setup' | 'test';
