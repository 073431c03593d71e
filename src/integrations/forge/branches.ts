import { UsageError } from '../../domain/errors.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import type { RemoteRepository } from '../../workspace/git/remote-repository.ts';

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

/** Makes `branch` at `url` hold `commit`, by a plain push and only if it does not yet. */
export async function pushBranch(
  mirror: Mirror,
  url: string,
  { branch, commit }: { branch: string; commit: string },
  signal?: AbortSignal,
): Promise<void> {
  const ref = await writableRef(mirror, branch);
  const remote = mirror.reach({ url }, signal);
  if ((await listRefs(remote, 'HEAD')).includes(`ref: ${ref}\tHEAD`)) throw defaultBranchError(branch);
  const tip = await fetchBranchTip(mirror, remote, branch);
  // A person may have added commits to the branch since an earlier try.
  if (tip && (await contains(mirror, tip, commit))) return;
  if (tip && !(await contains(mirror, commit, tip))) throw takenError(branch, 'merge or delete it, then ship again');
  if (url !== mirror.remote.url) await requirePublishedParent(mirror, remote, commit);

  const result = await remote.push(commit, ref);
  // The push of an earlier try, or this one with its answer lost, may have landed.
  if (!result.ok && (await fetchBranchTip(mirror, remote, branch)) !== commit) throw remote.failure('push', result);
}

/** The commit that `branch` is at on `remote`, brought into the mirror; null if there is no such branch. */
export async function fetchBranchTip(mirror: Mirror, remote: RemoteRepository, branch: string): Promise<string | null> {
  const ref = `refs/heads/${branch}`;
  const tip = (await listRefs(remote, ref)).find((row) => row.endsWith(`\t${ref}`))?.split('\t')[0];
  if (!tip || (await mirror.find(tip))) return tip ?? null;
  const result = await remote.fetch([ref]);
  if (!result.ok) throw remote.failure('fetch', result);
  return tip;
}

/** A row for each ref, as `COMMIT<tab>REF`, and for a symbolic one also `ref: TARGET<tab>REF`. */
export async function listRefs(remote: RemoteRepository, ...refs: string[]): Promise<string[]> {
  const result = await remote.list(...refs);
  if (!result.ok) throw remote.failure('fetch', result);
  return result.stdout.split('\n');
}

/** A checkout may be ahead of the forge, and its unpushed commits are not ours to publish. */
async function requirePublishedParent(mirror: Mirror, remote: RemoteRepository, commit: string): Promise<void> {
  const base = await mirror.defaultBranch();
  const tip = await fetchBranchTip(mirror, remote, base);
  if (tip && (await contains(mirror, tip, `${commit}^`))) return;
  throw new UsageError(
    `The checkout's branch ${base} has commits that ${remote.label} lacks: push them, or set the project's repo to that URL.`,
  );
}
