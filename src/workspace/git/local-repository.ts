import { fileURLToPath } from 'node:url';
import { tryGit } from './git.ts';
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
