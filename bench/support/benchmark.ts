import { UsageError } from '../../src/domain/errors.ts';

/** One line of the table that `npm run bench` prints. */
export interface Row {
  measure: string;
  baseline: string;
  warroom: string;
  target: string;
  /** Null for a figure that is reported without a target. */
  met: boolean | null;
}

export interface BenchOptions {
  /** The folder of data files. */
  data?: string;
  /** The folder of clones. */
  repos?: string;
  /** Whatever follows a second `--`, for the benchmark's own options. */
  args: string[];
}

export type Benchmark = (options: BenchOptions) => Promise<Row[]>;

/** A benchmark lacks `--data` or `--repos`. The runner leaves it out, unless it was asked for by name. */
export class MissingInputError extends UsageError {}

export function requireInputs({ data, repos }: BenchOptions): { data: string; repos: string } {
  if (data !== undefined && repos !== undefined) return { data, repos };
  const missing = [...(data === undefined ? ['--data DIR'] : []), ...(repos === undefined ? ['--repos DIR'] : [])];
  throw new MissingInputError(`it needs ${missing.join(' and ')}`);
}
