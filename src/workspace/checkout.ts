import { readFile, realpath, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Source } from './ecosystems/detect-commands.ts';
import { splitNul, tryGit } from './git/git.ts';
import { isLocalPath, withoutPassword } from './git/remote.ts';

export interface Checkout {
  root: string;
  /** Of `origin`, else of the first remote, without credentials. */
  remote: string | null;
  source: Source;
}

/** Over HTTP a token may stand where the user's name does. */
function withoutCredentials(url: string): string {
  return withoutPassword(url).replace(/^(https?:\/\/)[^/]*@/i, '$1');
}

/** The checkout that holds `dir`, if one does. Its source is the tracked files: warroom works only on those. */
export async function readCheckout(dir: string): Promise<Checkout | null> {
  const ask = async (cwd: string, ...args: string[]): Promise<string> =>
    (await tryGit(['-C', cwd, ...args], { userConfig: true })).stdout.toString().replace(/\n$/, '');
  const top = await ask(dir, 'rev-parse', '--show-toplevel');
  if (!top) return null;
  const root = await realpath(top);
  const remotes = (await ask(root, 'remote')).split('\n');
  const name = remotes.includes('origin') ? 'origin' : remotes[0];
  const url = name ? await ask(root, 'config', '--get', `remote.${name}.url`) : '';
  const read = async (path: string): Promise<string> => {
    const stats = await stat(join(root, path)).catch(() => null);
    return stats?.isFile() ? readFile(join(root, path), 'utf8') : '';
  };
  return {
    root,
    remote: url ? (isLocalPath(url) ? resolve(root, url) : withoutCredentials(url)) : null,
    source: { paths: splitNul(await ask(root, 'ls-files', '-z')), read },
  };
}
