import { readFile, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Source } from './ecosystems/detect-commands.ts';
import { splitNul, tryGit } from './git/git.ts';
import { upstreamOf } from './git/local-repository.ts';
import { withoutCredentials } from './git/remote.ts';

export interface Checkout {
  root: string;
  /** Of `origin`, else of the first remote, without credentials. */
  remote: string | null;
  source: Source;
}

/** The checkout that holds `dir`, if one does. Its source is the tracked files: warroom works only on those. */
export async function readCheckout(dir: string): Promise<Checkout | null> {
  const ask = async (cwd: string, ...args: string[]): Promise<string> =>
    (await tryGit(['-C', cwd, ...args], { userConfig: true })).stdout.toString().replace(/\n$/, '');
  const top = await ask(dir, 'rev-parse', '--show-toplevel');
  if (!top) return null;
  const root = await realpath(top);
  const url = await upstreamOf(root);
  const read = async (path: string): Promise<string> => {
    const stats = await stat(join(root, path)).catch(() => null);
    return stats?.isFile() ? readFile(join(root, path), 'utf8') : '';
  };
  return {
    root,
    remote: url && withoutCredentials(url),
    source: { paths: splitNul(await ask(root, 'ls-files', '-z')), read },
  };
}
