import type { RunResult } from '../domain/command.ts';
import { outputPattern } from '../workspace/ecosystems/ecosystems.ts';

/** What `timeout` exits with, and the deaths by which it or the kernel ends a process. */
const STOPPED = [124, 137, 143];
const NEVER_ENDED = outputPattern('neverEnded');
const SPEAKS_OF_HANG =
  /\b(hang|hung|freez|froze|stuck|stall|spin|(dead|live)lock|endless|infinite|for ?ever|never|unresponsive|loop|tim(e[sd]?|ing)[ -]?out|memory|cpu|(not|n't) (exit|end|finish|return|respond|stop|terminat|complet))/i;

const SLOWDOWN = 10;
const SHORTEST_MS = 10_000;
const MARGIN = 2;

/** Whether a run did not end by itself: warroom, `timeout` or the test runner stopped it, or it ran out of memory. */
export function isHang({ outcome, exitCode, output }: RunResult): boolean {
  if (outcome !== 'exited') return outcome === 'timed-out';
  return exitCode !== 0 && (STOPPED.includes(exitCode ?? 0) || NEVER_ENDED.test(output));
}

export function speaksOfHang(complaint: string): boolean {
  return SPEAKS_OF_HANG.test(complaint);
}

/** How long to wait for a command that has passed in `passingMs`, before calling it a hang. */
export function hangLimit(passingMs: number, ceilingMs: number): number {
  return Math.min(ceilingMs, Math.max(SHORTEST_MS, passingMs * SLOWDOWN));
}

/** Whether a run that was stopped after `stoppedMs` may only have been slow, given what a pass takes. */
export function mayBeSlowness(stoppedMs: number, passingMs: number): boolean {
  return passingMs * MARGIN > stoppedMs;
}
