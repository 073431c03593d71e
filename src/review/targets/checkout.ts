import { tryGit } from '../../workspace/git/git.ts';
import { isCheckout, localFolder } from '../../workspace/git/local-repository.ts';

/** The folder of the checkout that `repo` names, or null for a bare repository or a URL. */
export async function checkoutOf(repo: string): Promise<string | null> {
  return (await isCheckout(repo)) ? localFolder(repo) : null;
}

/** What git prints in a user's checkout, or null if it fails. Without optional locks not even the index is refreshed. */
export async function askCheckout(folder: string, args: string[]): Promise<string | null> {
  const { exitCode, stdout } = await tryGit(['--no-optional-locks', '-C', folder, ...args], { userConfig: true });
  return exitCode === 0 ? stdout.toString().replace(/\n$/, '') : null;
}

export function commitInCheckout(folder: string, rev: string): Promise<string | null> {
  return askCheckout(folder, ['rev-parse', '--verify', '--quiet', '--end-of-options', `${rev}^{commit}`]);
}

export function currentBranch(folder: string): Promise<string | null> {
  return askCheckout(folder, ['symbolic-ref', '--quiet', '--short', 'HEAD']);
}
