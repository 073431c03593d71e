import { RetryLaterError, UsageError } from '../../domain/errors.ts';
import { shortSha } from '../../domain/text.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { contains, defaultBranchError, listRefs } from './branches.ts';
import type { DetailedPull, HostedForge } from './hosted-forge.ts';

/** What a pull request changes: the diff from `base`, which is the merge base, to `head`. */
export interface PullRange {
  base: string;
  head: string;
}

/** Brings the pull request's head and base into the mirror. The base repository holds both, even for a fork. */
export async function fetchPull(
  host: HostedForge,
  mirror: Mirror,
  pull: DetailedPull,
  signal?: AbortSignal,
): Promise<PullRange> {
  // The mirror's own credentials are for its remote, which may be a checkout or a fork.
  const remote = mirror.reach({ url: host.gitUrl, credentials: host.credentials }, signal);
  const bring = async (commit: string, source: string, name: string): Promise<void> => {
    if (await mirror.find(commit)) return;
    const refspec = `+${source}:refs/warroom/pulls/${pull.number}/${name}`;
    const result = await remote.fetch([refspec]);
    if (await mirror.find(commit)) return;
    if (!result.ok) throw remote.failure('fetch', result);
    throw new RetryLaterError(`${source} does not hold ${shortSha(commit)}, since a push is under way: try again.`);
  };
  await bring(pull.head, host.headRef(pull.number), 'head');
  // By commit, since the branch may be gone or, after a merge, hold the head itself.
  await bring(pull.baseCommit, pull.baseCommit, 'base');
  const { exitCode, stdout } = await mirror.try(['merge-base', pull.baseCommit, pull.head]);
  if (exitCode === 0) return { base: stdout.toString().trim(), head: pull.head };
  throw new UsageError(`${pull.url} shares no history with ${pull.baseBranch}: rebase it, or deepen a shallow clone.`);
}

/**
 * Adds `commit`, whose parent is the reviewed head, to the pull request's branch. The push is plain, so it can never
 * lose anyone's work: if the branch has moved on, nothing is pushed. It may be repeated after a kill.
 */
export async function pushToPull(
  host: HostedForge,
  mirror: Mirror,
  { number, commit }: { number: number; commit: string },
  signal?: AbortSignal,
): Promise<'pushed' | 'superseded'> {
  const pull = await host.readPull(number);
  await fetchPull(host, mirror, pull, signal);
  if (await contains(mirror, pull.head, commit)) return 'pushed';
  const url = pull.pushUrl;
  if (url === null) {
    const why = pull.state === 'open' ? 'its fork allows no edits by maintainers' : `it is ${pull.state}`;
    throw new UsageError(`warroom may not push to ${pull.url}, because ${why}: apply the patch by hand.`);
  }
  const ref = `refs/heads/${pull.headBranch}`;
  const remote = mirror.reach({ url, credentials: host.credentials }, signal);
  const rows = await listRefs(remote, 'HEAD', ref);
  // People do open pull requests from their fork's default branch.
  if (!pull.fork && rows.includes(`ref: ${ref}\tHEAD`)) throw defaultBranchError(pull.headBranch);
  // The API lags behind a push, so git has the last word on where the branch is.
  if (rows.includes(`${commit}\t${ref}`)) return 'pushed';
  if (!rows.includes(`${await mirror.find(`${commit}^`)}\t${ref}`)) return 'superseded';

  const result = await remote.push(commit, ref);
  if (result.ok) return 'pushed';
  if (/^!\t\S+\t\[rejected\]/m.test(result.stdout)) return 'superseded';
  throw remote.failure('push', result);
}
