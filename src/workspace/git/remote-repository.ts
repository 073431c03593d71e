import type { SimpleGitProgressEvent } from 'simple-git';
import { RetryLaterError, UsageError } from '../../domain/errors.ts';
import { truncate } from '../../domain/text.ts';
import { DiskFullError, saysDiskIsFull } from '../disk.ts';
import { progressListener } from '../progress.ts';
import { gitEnvironment, SAFE_SETTINGS } from './git.ts';
import { isLocalPath, type Remote, repoName, withoutPassword } from './remote.ts';

export interface Transfer {
  ok: boolean;
  stdout: string;
  /** Without passwords, hints and progress. */
  stderr: string;
}

const TIMEOUT_MS = 30 * 60_000;
const PROGRESS_EVERY_MS = 2000;
/** git would wait for ever on a server that takes a request and says nothing. */
const GIVE_UP_ON_SILENCE = ['http.lowSpeedLimit=1', 'http.lowSpeedTime=60'];
const CHATTER =
  /^(remote: )?([A-Z][a-z ]+: +\d+(%|,|\s*$)|Total \d)|^(hint:|From |Delta compression|error: failed to push| [ *+t=-] )/;
// git exits with 128 whatever went wrong on the way, so only its words tell a refusal from an outage.
const DENIED = /returned error: 40[134]|Authentication failed|could not read Username|denied|repository.* not found/i;

/** A repository that a mirror fetches from or pushes to. */
export class RemoteRepository {
  readonly label: string;

  constructor(
    private readonly gitDir: string,
    private readonly remote: Remote,
    private readonly signal?: AbortSignal,
  ) {
    this.label = withoutPassword(remote.url);
  }

  /** Prints where each ref is and, for one such as `HEAD`, which branch it names. */
  list(...refs: string[]): Promise<Transfer> {
    return this.run('ls-remote', ['--symref'], refs);
  }

  fetch(refspecs: string[], flags: string[] = []): Promise<Transfer> {
    return this.run(
      'fetch',
      ['--progress', '--no-tags', '--no-write-fetch-head', '--no-auto-gc', '--no-recurse-submodules', ...flags],
      refspecs,
    );
  }

  /** A plain push, which can lose nobody's work. */
  push(commit: string, ref: string, flags: string[] = []): Promise<Transfer> {
    const always = ['--progress', '--porcelain', '--no-follow-tags', '--recurse-submodules=no'];
    return this.run('push', [...always, ...flags], [`${commit}:${ref}`]);
  }

  /** The error for a transfer that failed: a refusal is final, and an outage is tried again. */
  failure(action: 'fetch' | 'push', { stdout, stderr }: Transfer): Error {
    // A server whose own disk is full says so after `remote:`.
    if (action === 'fetch' && saysDiskIsFull(stderr.replace(/^remote:.*/gm, ''))) return new DiskFullError(this.gitDir);
    const rejection = /^!\t\S+\t(.*)$/m.exec(stdout)?.[1] ?? '';
    const cause = truncate(`${rejection} ${stderr}`.replace(/[\s\p{Cc}]+/gu, ' ').trim(), 400);
    return rejection || isLocalPath(this.remote.url) || DENIED.test(stderr)
      ? new UsageError(
          `${this.label} refused the ${action} (${cause}): check what the token may do, and the branch's protection.`,
        )
      : new RetryLaterError(
          `Cannot ${action} ${action === 'push' ? 'to' : 'from'} ${this.label} (${cause}): check the network, or try again later.`,
        );
  }

  private async run(command: string, flags: string[], refs: string[]): Promise<Transfer> {
    const { simpleGit } = await import('simple-git');
    const env = gitEnvironment({ userConfig: true, env: { ...(await this.remote.credentials?.()), GIT_DIR: '.' } });
    const deadline = AbortSignal.timeout(TIMEOUT_MS);
    let transfer: Transfer | undefined;
    const git = simpleGit({
      baseDir: this.gitDir,
      config: [...SAFE_SETTINGS, ...GIVE_UP_ON_SILENCE],
      // Settings and variables come from warroom and its operator alone, and carry the credentials.
      allowConfig: ['*'],
      allowEnvironment: Object.keys(env),
      unsafe: { allowUnsafeConfigEnvCount: true },
      abort: AbortSignal.any([deadline, ...(this.signal ? [this.signal] : [])]),
      progress: progressOf(`${command === 'push' ? 'Pushing to' : 'Fetching'} ${repoName(this.remote.url)}`),
      errors(_, { exitCode, stdOut, stdErr }) {
        const said = withoutPassword(Buffer.concat(stdErr).toString()).split(/[\r\n]+/);
        const stderr = said.filter((line) => !CHATTER.test(line)).join('\n');
        transfer = { ok: exitCode === 0, stdout: Buffer.concat(stdOut).toString(), stderr: stderr.trim() };
        return undefined;
      },
    });
    const failure = await git
      .env(env)
      .raw([command, ...flags, '--', this.remote.url, ...refs])
      .catch((error: Error) => error.message);
    this.signal?.throwIfAborted();
    if (transfer && !deadline.aborted) return transfer;
    return { ok: false, stdout: '', stderr: deadline.aborted ? 'it timed out' : withoutPassword(failure) };
  }
}

/** Says nothing of a transfer that ends quickly. */
function progressOf(what: string): (event: SimpleGitProgressEvent) => void {
  const listener = progressListener();
  let shownAt = Date.now();
  return ({ stage, progress, processed, total }) => {
    if (Date.now() - shownAt < PROGRESS_EVERY_MS) return;
    shownAt = Date.now();
    listener(`${what}: ${stage.replace(/^remote:?/, 'preparing')} ${progress}% (${processed} of ${total})`);
  };
}
