import { UsageError } from '../../domain/errors.ts';
import { RetryLaterError } from '../../domain/retry-later.ts';
import { truncate } from '../../domain/text.ts';
import type { GitResult } from '../../workspace/git/git.ts';
import type { Mirror } from '../../workspace/git/mirror.ts';
import { isLocalPath, withoutPassword } from '../../workspace/git/remote.ts';
import { contains, defaultBranchError, takenError, writableRef } from './branches.ts';

// git exits with 128 whatever went wrong on the way, so only its words tell a refusal from an outage.
const ACCESS_DENIED =
  /returned error: 40[134]|Authentication failed|could not read Username|Permission denied|repository.* not found/i;

/** Makes `branch` at `url` hold `commit`, by a plain push and only if it does not yet. */
export async function pushBranch(
  mirror: Mirror,
  url: string,
  { branch, commit }: { branch: string; commit: string },
  signal?: AbortSignal,
): Promise<void> {
  const ref = await writableRef(mirror, branch);
  const remote = new RemoteRepository(mirror, url, signal);
  if ((await remote.defaultRef()) === ref) throw defaultBranchError(branch);
  const tip = await remote.fetchTip(ref);
  // A person may have added commits to the branch since an earlier try.
  if (tip && (await contains(mirror, tip, commit))) return;
  if (tip && !(await contains(mirror, commit, tip))) throw takenError(branch, 'merge or delete it, then ship again');
  if (url !== mirror.remote.url) await requirePublishedParent(mirror, remote, commit);

  const flags = ['--porcelain', '--no-follow-tags', '--recurse-submodules=no'];
  const result = await mirror.network(['push', ...flags, '--', url, `${commit}:${ref}`], signal);
  // The push of an earlier try, or this one with its answer lost, may have landed.
  if (result.exitCode !== 0 && (await remote.fetchTip(ref)) !== commit) throw remote.failure(result);
}

/** The commit that `branch` is at on `url`, brought into the mirror; null if there is no such branch. */
export function fetchBranchTip(mirror: Mirror, url: string, branch: string): Promise<string | null> {
  return new RemoteRepository(mirror, url).fetchTip(`refs/heads/${branch}`);
}

/** A checkout may be ahead of the forge, and its unpushed commits are not ours to publish. */
async function requirePublishedParent(mirror: Mirror, remote: RemoteRepository, commit: string): Promise<void> {
  const base = await mirror.defaultBranch();
  const tip = await remote.fetchTip(`refs/heads/${base}`);
  if (tip && (await contains(mirror, tip, `${commit}^`))) return;
  throw new UsageError(
    `The checkout's branch ${base} has commits that ${remote.label} lacks: push them, or set the project's repo to that URL.`,
  );
}

class RemoteRepository {
  readonly label: string;
  private readonly mirror: Mirror;
  private readonly url: string;
  private readonly signal?: AbortSignal;

  constructor(mirror: Mirror, url: string, signal?: AbortSignal) {
    this.label = withoutPassword(url);
    this.mirror = mirror;
    this.url = url;
    this.signal = signal;
  }

  async defaultRef(): Promise<string | null> {
    return /^ref: (\S+)\tHEAD$/m.exec(await this.run(['ls-remote', '--symref'], 'HEAD'))?.[1] ?? null;
  }

  /** The commit that `ref` is at, brought into the mirror; null if there is no such ref. */
  async fetchTip(ref: string): Promise<string | null> {
    const rows = (await this.run(['ls-remote'], ref)).split('\n').map((row) => row.split('\t'));
    const tip = rows.find(([, name]) => name === ref)?.[0];
    if (!tip) return null;
    if (!(await this.mirror.find(tip))) await this.run(['fetch', '--quiet', '--no-tags', '--no-write-fetch-head'], ref);
    return tip;
  }

  failure({ stdout, stderr }: GitResult): Error {
    const rejection = /^!\t\S+\t(.*)$/m.exec(stdout.toString())?.[1];
    const lines = stderr.split('\n').filter((line) => !/^(hint:|error: failed to push)/.test(line));
    const cause = truncate([rejection, ...lines].join(' ').replace(/\s+/g, ' ').trim(), 400);
    return rejection || isLocalPath(this.url) || ACCESS_DENIED.test(stderr)
      ? new UsageError(`${this.label} refused the push (${cause}): check that warroom may create branches there.`)
      : new RetryLaterError(`Cannot push to ${this.label} (${cause}): check the network, or try again later.`);
  }

  private async run(command: string[], ref: string): Promise<string> {
    const result = await this.mirror.network([...command, '--', this.url, ref], this.signal);
    if (result.exitCode !== 0) throw this.failure(result);
    return result.stdout.toString();
  }
}
