import { statSync } from 'node:fs';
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

/** The `.env` files in `dir` and at the root that git ignores, by their paths from the root. */
export async function ignoredEnvFiles(root: string, dir = ''): Promise<string[]> {
  const names = ['.env', '.env.test', '.env.test.local', '.env.local'];
  const paths = [...new Set([dir, ''].flatMap((folder) => names.map((name) => join(folder, name))))];
  const input = paths.filter((path) => statSync(join(root, path), { throwIfNoEntry: false })?.isFile()).join('\0');
  if (input === '') return [];
  return splitNul(
    (await tryGit(['-C', root, 'check-ignore', '-z', '--stdin'], { userConfig: true, input })).stdout.toString(),
  );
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
