import type { RunResult } from './command.ts';
import type { FrozenFile } from './reproduction.ts';

/** One version of the code, such as the base or the fix. */
export interface Side {
  /** A word or two, unique among the sides. */
  label: string;
  commit: string;
  /** Applies at `commit`. */
  patch?: string;
}

/** A command that a model wrote, with the scratch files that it needs. */
export interface Check {
  /** What it tries, in the model's words. */
  purpose: string;
  command: string;
  files: FrozenFile[];
  /** The time limit on each side. */
  seconds: number;
}

export interface SideRun extends RunResult {
  label: string;
  /** Tracked source that the command changed, so that what ran was not this side. */
  rewritten?: string[];
}

/** A check, and how each side did. */
export interface Comparison {
  /** Counts one agent's comparisons from 1, so that the agent can refer to one. */
  number: number;
  check: Check;
  runs: SideRun[];
}

export function redactCheck(check: Check, redact: (text: string) => string): Check {
  const files = check.files.map(({ path, content }) => ({ path, content: redact(content) }));
  return { ...check, purpose: redact(check.purpose), command: redact(check.command), files };
}

export function endingOf({ outcome, exitCode }: RunResult): string {
  if (outcome === 'exited') return `exit code ${exitCode}`;
  return outcome === 'timed-out' ? 'timed out' : 'not run';
}

// Test runners print how long they took, which would keep any two outputs apart.
const TIMING = /\b(?:duration_ms:? [\d.]+|in [\d.]+ ?m?s\b)|\([\d.]+ ?m?s\)|^ *(?:Time:|Duration|Start at) .*$/gm;

/** Groups the runs that ended alike and printed the same, but for a runner's timings. The order is kept. */
export function foldEqual(runs: SideRun[]): { labels: string[]; run: SideRun }[] {
  const groups = new Map<string, { labels: string[]; run: SideRun }>();
  for (const run of runs) {
    const key = JSON.stringify([endingOf(run), run.output.replace(TIMING, '')]);
    const group = groups.get(key) ?? { labels: [], run };
    group.labels.push(run.label);
    groups.set(key, group);
  }
  return [...groups.values()];
}
