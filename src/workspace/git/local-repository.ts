import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { splitNul, tryGit } from './git.ts';
import { isLocalPath } from './remote.ts';

/** The folder that `repo` names, or null if it is on another machine. */
export function localFolder(repo: string): string | null {
  if (repo.startsWith('file://')) return fileURLToPath(repo);
  return isLocalPath(repo) ? repo : null;
}

/** Whether `repo` is a repository on this machine that is not known to be bare, and so may be somebody's checkout. */
export async function isCheckout(repo: string): Promise<boolean> {
  const folder = localFolder(repo);
  if (folder === null) return false;
  const { stdout } = await tryGit(['-C', folder, 'rev-parse', '--is-bare-repository'], { userConfig: true });
  return stdout.toString().trim() !== 'true';
}

/** Where the repository at `folder` keeps its objects, be it a checkout, a linked work tree or bare. Null if it is none. */
export async function commonGitDir(folder: string): Promise<string | null> {
  const pointer = (file: string): Promise<string> => readFile(file, 'utf8').catch(() => '');
  const dotGit = join(folder, '.git');
  const linked = /^gitdir: (.*)/.exec(await pointer(dotGit))?.[1];
  const gitDir = linked ? resolve(folder, linked) : existsSync(dotGit) ? dotGit : folder;
  const common = resolve(gitDir, (await pointer(join(gitDir, 'commondir'))).trim());
  return existsSync(join(common, 'HEAD')) && existsSync(join(common, 'objects')) ? common : null;
}

/** The URL of `origin`, else of the first remote, of the repository at `folder`. It may hold credentials. */
export async function upstreamOf(folder: string): Promise<string | null> {
  const ask = ['-C', folder, 'config', '-z', '--local', '--get-regexp', '^remote\\..*\\.url$'];
  const remotes = splitNul((await tryGit(ask, { userConfig: true })).stdout.toString()).map((line) => line.split('\n'));
  const [, url] = remotes.find(([key]) => key === 'remote.origin.url') ?? remotes[0] ?? [];
  if (!url) return null;
  return isLocalPath(url) ? resolve(folder, url) : url;
}
