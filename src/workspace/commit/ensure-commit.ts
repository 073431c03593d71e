import { UsageError } from '../../domain/errors.ts';
import { firstLine } from '../../domain/text.ts';
import { COMMITTER } from '../git/git.ts';
import type { Mirror } from '../git/mirror.ts';
import { applyPatch } from '../git/trees.ts';

export interface FixCommit {
  base: string;
  diff: string;
  message: string;
  /** ISO 8601. It is part of the commit's id, so every try must give the same one. */
  date: string;
}

/** The variables that make git's commits warroom's, and the same on any machine. */
export function commitEnvironment(date: string): Record<string, string> {
  const when = `@${Math.floor(Date.parse(date) / 1000)} +0000`;
  return Object.fromEntries(
    ['AUTHOR', 'COMMITTER'].flatMap((role) => [
      [`GIT_${role}_NAME`, COMMITTER.name],
      [`GIT_${role}_EMAIL`, COMMITTER.email],
      [`GIT_${role}_DATE`, when],
    ]),
  );
}

/** Puts the fix's commit in the mirror and returns its id, which is the same on any worker. It runs no hook. */
export async function ensureCommit(mirror: Mirror, { base, diff, message, date }: FixCommit): Promise<string> {
  const applied = await applyPatch(mirror, base, diff);
  if (!applied.ok) throw new UsageError(`The fix does not apply (${firstLine(applied.reason)}): mend its diff.`);
  return mirror.value(['commit-tree', '-p', base, applied.tree], { input: message, env: commitEnvironment(date) });
}
