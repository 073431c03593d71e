import type { FileStatus } from '../../domain/review/review.ts';
import { isEnvPath } from '../../workspace/confine.ts';
import { filePattern } from '../../workspace/ecosystems/ecosystems.ts';
import { isCodePath, isTestPath } from '../../workspace/ecosystems/paths.ts';
import { splitNul } from '../../workspace/git/git.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { skipByPath } from '../triage/skip-reasons.ts';

export interface Sample {
  paths: string[];
  leftOut: FileStatus[];
  notes: string[];
}

const MAX_FILES = 200;
const CHURN_COMMITS = 1000;
const ENTRY_POINT =
  /(^|\/)((main|app|server|cli|router|routes|urls|views|endpoint|application|worker|__main__)\.\w+$|(bin|cmd|api|routes|handlers|controllers|jobs|workers)\/)|^(src\/|lib\/)?index\.\w+$/i;
const OPERATIONAL = filePattern(
  'template',
  'Dockerfile*',
  '/.github/workflows/',
  '/.gitea/workflows/',
  '/.forgejo/workflows/',
  '/.gitlab-ci.yml',
);

/** Up to half are entry points, and the rest those that change most often. Tests come last. */
export function chooseSample(paths: string[], churn: Map<string, number>, size = MAX_FILES): string[] {
  const ranked = paths.toSorted(
    (a, b) => Number(isTestPath(a)) - Number(isTestPath(b)) || (churn.get(b) ?? 0) - (churn.get(a) ?? 0),
  );
  const entries = ranked.filter((path) => ENTRY_POINT.test(path) && !isTestPath(path)).slice(0, size / 2);
  return [...new Set([...entries, ...ranked])].slice(0, size).sort();
}

async function churnOf(mirror: Mirror, head: string): Promise<Map<string, number>> {
  const churn = new Map<string, number>();
  const log = await mirror.text(['log', `-${CHURN_COMMITS}`, '--format=', '--name-only', '--no-renames', '-z', head]);
  for (const path of splitNul(log)) churn.set(path, (churn.get(path) ?? 0) + 1);
  return churn;
}

/** Which of `paths` to read whole. One that the user `named` need not be source code. */
export async function sampleFiles(mirror: Mirror, head: string, paths: string[], named: string[]): Promise<Sample> {
  const isSource = (path: string): boolean => isCodePath(path) || OPERATIONAL.test(path) || named.includes(path);
  const whyNot = (path: string): string | null => skipByPath(path) ?? (isSource(path) ? null : 'not source code');
  const sources = paths.filter((path) => whyNot(path) === null);
  const sampled = sources.length > MAX_FILES;
  const chosen = new Set(sampled ? chooseSample(sources, await churnOf(mirror, head)) : sources);
  // No reviewer is shown these, but the check for credentials has to read them.
  for (const path of paths.filter(isEnvPath)) chosen.add(path);
  return {
    paths: [...chosen],
    leftOut: paths
      .filter((path) => !chosen.has(path))
      .map((path) => ({ path, status: 'skipped', reason: whyNot(path) ?? 'not in the sample' })),
    notes: sampled
      ? [`Sampled ${MAX_FILES} of ${sources.length} source files: entry points first, then those changed most often.`]
      : [],
  };
}
