import { UsageError } from '../../domain/errors.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';

/** The full name of `branch`, if warroom may write to it. */
export async function writableRef(mirror: Mirror, branch: string): Promise<string> {
  const ref = `refs/heads/${branch}`;
  if (branch.startsWith('-') || (await mirror.try(['check-ref-format', ref])).exitCode !== 0) {
    throw new UsageError(`"${branch}" is not a valid branch name: choose one that git accepts.`);
  }
  if (branch === (await mirror.defaultBranch())) throw defaultBranchError(branch);
  return ref;
}

export function defaultBranchError(branch: string): UsageError {
  return new UsageError(`${branch} is the default branch, which warroom never writes to: ship on another.`);
}

export function takenError(branch: string, remedy: string): UsageError {
  return new UsageError(`The branch ${branch} holds other work, which warroom never overwrites: ${remedy}.`);
}

/** Whether `commit` is `tip` or one of its ancestors. */
export async function contains(mirror: Mirror, tip: string, commit: string): Promise<boolean> {
  return (await mirror.try(['merge-base', '--is-ancestor', commit, tip])).exitCode === 0;
}
