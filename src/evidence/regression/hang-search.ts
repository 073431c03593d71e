import { lasting, shortSha } from '../../domain/text.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { hangLimit, mayBeSlowness } from '../hangs.ts';
import type { RegressionSearch } from './search.ts';
import type { Limits, Trials } from './trials.ts';

export interface TooSlow {
  outcome: 'unfinished';
  summary: string;
  remedy: string;
}

/** Kept apart from the attempts that judge a commit, since a run that is cut this short proves nothing. */
const TIMING_ATTEMPT = -1;
const DISTANCES = [1, 4, 16, 64, 256];
const TIMING_SHARE = 1 / 16;
const CONFIRMING_FACTOR = 3;
const REMEDY = "Raise the project's `commandMinutes` and `limits.bisectMinutes`, or make the reproduction quicker.";

function tooSlow(finding: string): TooSlow {
  return { outcome: 'unfinished', summary: `${finding} ${REMEDY}`, remedy: REMEDY };
}

/** Looks for any pass in a few short runs, so that later hangs need not be waited out. */
export async function timeAPass(
  { mirror, trials }: { mirror: Mirror; trials: Trials },
  { base, good }: { base: string; good: string | null },
  ceiling: Limits,
): Promise<void> {
  const runMs = Math.max(hangLimit(0, ceiling.runMs), ceiling.runMs * TIMING_SHARE);
  if (runMs >= ceiling.runMs) return;
  const log = await mirror.value(['rev-list', '--first-parent', `-${Math.max(...DISTANCES) + 1}`, base, '--']);
  const line = log.split('\n');
  const older = DISTANCES.map((distance) => line[distance] ?? line.at(-1));
  for (const commit of new Set([good && (await mirror.find(good)), ...older])) {
    if (trials.slowestPassMs !== null) return;
    if (!commit || commit === base) continue;
    await trials.run({ commit, attempt: TIMING_ATTEMPT, limits: { ...ceiling, runMs } });
  }
}

/** With no pass anywhere, a command that hangs looks just like one that needs more time. */
export function neverEnded(ceiling: Limits): TooSlow {
  return tooSlow(
    `The reproduction did not end within ${lasting(ceiling.runMs)} on any commit tried, so it may hang or only be slow.`,
  );
}

/**
 * A busy machine or a long build can make one run look like a hang, so the culprit is run again with more time.
 * `good` is the commit before it that passed.
 */
export async function confirmHang(
  { trials, prober }: RegressionSearch,
  { culprit, good }: { culprit: string; good: string },
  ceiling: Limits,
): Promise<'hangs' | 'passes' | TooSlow> {
  const limits = { ...ceiling, runMs: Math.min(ceiling.runMs, prober.limits.runMs * CONFIRMING_FACTOR) };
  const again = await trials.run({ commit: culprit, attempt: 1, limits });
  if (again.result === 'passed') return 'passes';
  const pass = await trials.run({ commit: good, attempt: 1, limits });
  if (again.result !== 'failed' || again.symptom.kind !== 'timed-out' || pass.result !== 'passed') return 'hangs';
  if (!mayBeSlowness(limits.runMs, pass.took.runMs)) return 'hangs';
  return tooSlow(
    `The reproduction is stopped after ${lasting(limits.runMs)} on ${shortSha(culprit)}, but takes ${lasting(pass.took.runMs)} even where it passes, so it may only be slow.`,
  );
}
