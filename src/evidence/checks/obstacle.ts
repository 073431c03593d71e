import type { RunResult } from '../../domain/command.ts';
import { firstLine } from '../../domain/text.ts';
import { outputPattern } from '../../workspace/ecosystems/ecosystems.ts';
import type { SuiteRun } from '../compare-tests.ts';

/** `ready` is false where the run is that of a set-up that failed, and the check never started. */
export type Attempt = SuiteRun & { ready: boolean };

const NOT_FOUND = 127;
// Launchers swallow the shell's exit code for a missing program, and leave only their words.
const MISSING_TOOL = outputPattern('missingTool');

export function ending({ outcome, exitCode }: RunResult): string {
  return outcome === 'timed-out' ? 'ran out of time' : `exited with code ${exitCode}`;
}

/** Why an attempt that did not pass says nothing about the code, or null if it does. */
export function obstacle({ ready, run, results }: Attempt): string | null {
  if (run.outcome === 'refused') return firstLine(run.output);
  if (!ready) return `The project's setup ${ending(run)}.`;
  if (run.outcome === 'timed-out') return "It ran out of time: raise the project's commandMinutes.";
  const missing = run.exitCode === NOT_FOUND || (results.cases.length === 0 && MISSING_TOOL.test(run.output));
  return missing ? "A tool that it needs is missing: install it, or set the project's setup." : null;
}
