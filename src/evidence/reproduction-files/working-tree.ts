import { lstat, readFile, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { MAX_USER_FILE_BYTES } from '../../domain/limits.ts';
import { filePattern } from '../../workspace/ecosystems/ecosystems.ts';
import { splitNul, tryGit } from '../../workspace/git/git.ts';
import type { Changes } from './own-files.ts';
import { createRepository, type Repository } from './repository.ts';

/** A user's checkout, as it is on disk. It is only read. */
export interface WorkingTree extends Changes {
  root: string;
  repository: Repository;
  ignored: Set<string>;
  /** Null for a link, a folder, and a file too large to read. */
  bytes(path: string): Promise<Buffer | null>;
}

const STATUS = ['status', '--porcelain', '-z', '--untracked-files=all', '--ignored=matching', '--no-renames'];
const NOT_WRITTEN_BY_HAND = [filePattern('installed'), filePattern('leftovers'), /\/$|\.pyc$/];

/** Null if `folder` is in no checkout. */
export async function readWorkingTree(folder: string): Promise<WorkingTree | null> {
  const git = async (cwd: string, args: string[]): Promise<string> =>
    (await tryGit(['-C', cwd, '--no-optional-locks', ...args], { userConfig: true })).stdout.toString();
  const top = (await git(folder, ['rev-parse', '--show-toplevel'])).replace(/\n$/, '');
  if (top === '') return null;
  const root = await realpath(top);
  const [status, tracked] = await Promise.all([git(root, STATUS), git(root, ['ls-files', '-z'])]);
  const entries = splitNul(status)
    .map((entry) => ({ state: entry.slice(0, 2), path: entry.slice('XY '.length) }))
    .filter(({ path }) => !NOT_WRITTEN_BY_HAND.some((pattern) => pattern.test(path)));
  const pathsIn = (states: RegExp): Set<string> =>
    new Set(entries.filter(({ state }) => states.test(state)).map(({ path }) => path));
  const [changed, ignored] = [pathsIn(/^[^D!][^D]/), pathsIn(/!/)];

  const bytes = async (path: string): Promise<Buffer | null> => {
    const file = join(root, path);
    const stats = await lstat(file).catch(() => null);
    return stats?.isFile() && stats.size <= MAX_USER_FILE_BYTES ? readFile(file).catch(() => null) : null;
  };
  const repository = createRepository({
    root,
    paths: [...new Set([...splitNul(tracked), ...changed, ...ignored])],
    bytes,
    grep: async (options, pathspecs) =>
      splitNul(await git(root, ['grep', '--untracked', '--no-color', ...options, '--', ...pathspecs])),
  });
  const before = (path: string): Promise<string> => git(root, ['cat-file', 'blob', `HEAD:${path}`]);
  return { root, repository, changed, ignored, added: pathsIn(/^[?A!]/), bytes, before };
}
