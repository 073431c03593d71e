import { UsageError } from '../../domain/errors.ts';
import { RetryLaterError } from '../../domain/retry-later.ts';
import { shortSha, truncate } from '../../domain/text.ts';
import { oneLine } from '../../render/terminal.ts';
import type { GitResult } from '../../workspace/git/git.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { withoutPassword } from '../../workspace/git/remote.ts';
import { contains, defaultBranchError } from './branches.ts';
import type { HostedPull, ReviewHost } from './review-host.ts';

/** What a pull request changes: the diff from `base`, which is the merge base, to `head`. */
export interface PullRange {
  base: string;
  head: string;
}

const FETCH = ['fetch', '--quiet', '--no-tags', '--no-write-fetch-head', '--no-auto-gc', '--'];
// git has no exit code for being turned away.
const DENIED = /returned error: 40[134]|Authentication failed|could not read Username|denied|not found/i;

/** Runs git with the host's credentials. The mirror's own are for its remote, which may be a checkout or a fork. */
function reach(host: ReviewHost, mirror: Mirror, args: string[], signal?: AbortSignal): Promise<GitResult> {
  return mirror.network(args, signal, host.credentials);
}

function failure(action: string, { stdout, stderr }: GitResult): Error {
  const rejection = /^!\t\S+\t(.*)$/m.exec(stdout.toString())?.[1] ?? '';
  const cause = truncate(oneLine(withoutPassword(`${rejection} ${stderr.replace(/^hint:.*$/gm, '')}`)), 400);
  return rejection || DENIED.test(stderr)
    ? new UsageError(`Cannot ${action} (${cause}): check what the token may do, and the branch's protection.`)
    : new RetryLaterError(`Cannot ${action} (${cause}): check the network, or try again later.`);
}

/** Brings the pull request's head and base into the mirror. The base repository holds both, even for a fork. */
export async function fetchPull(
  host: ReviewHost,
  mirror: Mirror,
  pull: HostedPull,
  signal?: AbortSignal,
): Promise<PullRange> {
  const bring = async (commit: string, source: string, name: string): Promise<void> => {
    if (await mirror.find(commit)) return;
    const refspec = `+${source}:refs/warroom/pulls/${pull.number}/${name}`;
    const result = await reach(host, mirror, [...FETCH, host.gitUrl, refspec], signal);
    if (await mirror.find(commit)) return;
    if (result.exitCode !== 0) throw failure(`fetch ${pull.url}`, result);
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
  host: ReviewHost,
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
  const listing = await reach(host, mirror, ['ls-remote', '--symref', '--', url, 'HEAD', ref], signal);
  if (listing.exitCode !== 0) throw failure(`push to ${pull.url}`, listing);
  const rows = listing.stdout.toString().split('\n');
  // People do open pull requests from their fork's default branch.
  if (!pull.fork && rows.includes(`ref: ${ref}\tHEAD`)) throw defaultBranchError(pull.headBranch);
  // The API lags behind a push, so git has the last word on where the branch is.
  if (rows.includes(`${commit}\t${ref}`)) return 'pushed';
  if (!rows.includes(`${await mirror.find(`${commit}^`)}\t${ref}`)) return 'superseded';

  const flags = ['--porcelain', '--no-follow-tags', '--recurse-submodules=no'];
  const result = await reach(host, mirror, ['push', ...flags, '--', url, `${commit}:${ref}`], signal);
  if (result.exitCode === 0) return 'pushed';
  if (/^!\t\S+\t\[rejected\]/m.test(result.stdout.toString())) return 'superseded';
  throw failure(`push to ${pull.url}`, result);
}
