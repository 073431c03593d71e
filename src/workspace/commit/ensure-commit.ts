import type { CommitAuthor } from '../../domain/commit-author.ts';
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
  author?: CommitAuthor;
}

/**
 * The variables that make git's commits the same on any machine. Whoever the author is, warroom is the committer:
 * that is how its commits are kept from a set-up's secrets.
 */
export function commitEnvironment(date: string, author: CommitAuthor = COMMITTER): Record<string, string> {
  const when = `@${Math.floor(Date.parse(date) / 1000)} +0000`;
  return Object.fromEntries(
    Object.entries({ AUTHOR: author, COMMITTER }).flatMap(([role, { name, email }]) => [
      [`GIT_${role}_NAME`, name],
      [`GIT_${role}_EMAIL`, email],
      [`GIT_${role}_DATE`, when],
    ]),
  );
}

/** Puts the fix's commit in the mirror and returns its id, which is the same on any worker. It runs no hook. */
export async function ensureCommit(mirror: Mirror, { base, diff, message, date, author }: FixCommit): Promise<string> {
  const applied = await applyPatch(mirror, base, diff);
  if (!applied.ok) throw new UsageError(`The fix does not apply (${firstLine(applied.reason)}): mend its diff.`);
  return mirror.value(['commit-tree', '-p', base, applied.tree], {
    input: message,
    env: commitEnvironment(date, author),
  });
}
