import { posix } from 'node:path';
import { shortSha } from '../../domain/text.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { EnvironmentFault } from '../faults/environment-fault.ts';
import { type Unusable, unusableFor } from './baseline.ts';
import type { Blame } from './blame.ts';
import type { Limits, Trials } from './trials.ts';

const RECENT = 200;
const FALLBACK_DEPTH = 16;

/** Commits that would pass if the code were at fault: the one before the name came or went, and an older one. */
async function likelyGood(mirror: Mirror, base: string, { name }: EnvironmentFault): Promise<string[]> {
  const line = (await mirror.value(['rev-list', '--first-parent', `--max-count=${RECENT}`, base])).split('\n');
  const older = line.slice(1, FALLBACK_DEPTH + 1).reverse();
  const short = name ? posix.basename(name).replace(/^.*[: ](?=\d+$)/, '') : '';
  if (older.length === 0 || short === '') return older.slice(0, 2);
  const last = async (...filter: string[]): Promise<number> => {
    const args = ['log', '-1', '--first-parent', '--format=%H', '-s', `${line.at(-1)}..${base}`, ...filter];
    return line.indexOf((await mirror.try(args)).stdout.toString().trim());
  };
  const changes = [await last('--', `:(glob)**/${short}`), await last(`-S${short}`)];
  const before = changes.filter((at) => at !== -1).flatMap((at) => line[at + 1] ?? []);
  return [...new Set([...before, ...older])].slice(0, 2);
}

/**
 * An older commit that passes with the same things missing, which shows that the code is at fault. It costs one run,
 * and another only if that commit could not run at all.
 */
export async function passingDespite(
  fault: EnvironmentFault,
  { mirror, trials, limits }: { mirror: Mirror; trials: Trials; limits: Limits },
  { base, good }: { base: string; good: string | null },
): Promise<string | null> {
  // An old commit does without a package or a tool that it did not use yet, and that says nothing of today's.
  if (['package', 'tool', 'tests', 'manifest'].includes(fault.kind)) return null;
  const given = good && (await mirror.find(good));
  for (const commit of given ? [given] : await likelyGood(mirror, base, fault)) {
    const trial = await trials.run({ commit, attempt: 0, limits });
    if (trial.result === 'passed' && !trial.breakage) return commit;
    if (trial.result === 'failed' && (trial.fault?.line === fault.line || !trial.symptom.broke)) return null;
    if (trial.result === 'not-run' && trial.fault) return null;
  }
  return null;
}

/** A commit that began to need something, and whose undoing cures nothing, is not the bug: the need hides that. */
export async function onlyBeganToNeed(mirror: Mirror, fault: EnvironmentFault, found: Blame): Promise<Unusable | null> {
  if (found.outcome !== 'culprit' || found.revert) return null;
  const { sha } = found.culprit;
  const deleted = await mirror.text(['diff-tree', '-r', '-m', '--name-only', '--diff-filter=D', sha]);
  if (fault.kind === 'file' && deleted.includes(posix.basename(fault.name ?? ''))) return null;
  return unusableFor(fault, ` It has been needed since ${shortSha(sha)}, and no reversal of that commit passes.`);
}
