// Plumbing does not use simple-git, as transfers do: it decodes bytes as UTF-8, bounds no output, and waits 50 ms
// after each call that prints nothing.

import { UnavailableError } from '../../domain/errors.ts';
import { during } from '../progress.ts';
import { Launcher } from './launcher.ts';
import { type GitResult, spawnGit } from './spawn-git.ts';

export type { GitResult };

export interface GitOptions {
  input?: string | Uint8Array;
  env?: Record<string, string>;
  cwd?: string;
  /** Read the user's git config, for its credential helpers and URL rewrites. Only network commands need it. */
  userConfig?: boolean;
  timeoutMs?: number;
  maxBytes?: number;
  signal?: AbortSignal;
}

function commandIn(args: string[]): string {
  return `git ${args.find((arg) => /^[a-z][a-z-]*$/.test(arg))}`;
}

export class GitError extends Error {
  override readonly name = 'GitError';
  readonly stderr: string;

  constructor(args: string[], result: GitResult) {
    super(`${commandIn(args)} failed: ${result.stderr}`);
    this.stderr = result.stderr;
  }
}

export const COMMITTER = { name: 'warroom', email: 'warroom@warroom.invalid' };

// Repositories are untrusted, so git itself must never run anything that they name.
export const SAFE_SETTINGS = ['core.hooksPath=/dev/null', 'core.fsmonitor=false', 'core.quotePath=false', 'gc.auto=0'];

// Set when warroom is started from a git hook; they would point every command at the user's checkout.
const REPOSITORY_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|COMMON_DIR|NAMESPACE|PREFIX)$/;

export function gitEnvironment({ userConfig, env }: GitOptions): NodeJS.ProcessEnv {
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !REPOSITORY_VARIABLES.test(name))),
    ...(!userConfig && { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' }),
    GIT_TERMINAL_PROMPT: '0',
    // index-file.ts reads this version.
    GIT_INDEX_VERSION: '2',
    // A partial clone would otherwise download what it lacks, and so be written to.
    GIT_NO_LAZY_FETCH: '1',
    LC_ALL: 'C',
    ...env,
  };
}

let launcher: Launcher | null = null;

/** From now on this process has git started for it. Worth it in a large one that runs for long, such as a worker. */
export function useLauncher(main: string): void {
  launcher ??= new Launcher(main);
}

/** Runs git and reports how it ended. */
export async function tryGit(args: string[], options: GitOptions = {}): Promise<GitResult> {
  const { input = '', cwd, timeoutMs, maxBytes, signal } = options;
  const settings = SAFE_SETTINGS.flatMap((setting) => ['-c', setting]);
  const call = { args: [...settings, ...args], env: gitEnvironment(options), input, cwd, timeoutMs, maxBytes };
  const result = await during('running', () => launcher?.run(call, signal) ?? spawnGit(call, signal), commandIn(args));
  signal?.throwIfAborted();
  if (!result) throw new UnavailableError('git could not be started: install it and put it on PATH.');
  return result;
}

/** Runs git and returns its output; throws if it fails. */
export async function git(args: string[], options?: GitOptions): Promise<Buffer> {
  const result = await tryGit(args, options);
  if (result.exitCode !== 0) throw new GitError(args, result);
  return result.stdout;
}

/** The entries of output that git printed with `-z`. */
export function splitNul(output: string): string[] {
  return output.split('\0').filter((entry) => entry !== '');
}
