import { isUtf8 } from 'node:buffer';
import { lstat, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FrozenFile } from '../domain/reproduction.ts';
import { isEnvPath } from '../workspace/confine.ts';
import { splitNul, tryGit } from '../workspace/git/git.ts';
import { isCheck, namedScripts } from './named-checks.ts';

const STATUS = ['--no-optional-locks', 'status', '--porcelain', '-z', '--untracked-files=all', '--no-renames'];

/** The new scripts and edited tests of the checkout at `folder` that `command` names; never an ignored or .env file. */
export async function uncommittedChecks(folder: string, command: string, dir?: string): Promise<FrozenFile[]> {
  const ask = async (args: string[]): Promise<string> =>
    (await tryGit(['-C', folder, ...args], { userConfig: true })).stdout.toString();
  const root = (await ask(['rev-parse', '--show-toplevel'])).replace(/\n$/, '');
  if (root === '') return [];
  const paths = splitNul(await ask(STATUS)).flatMap((entry) => {
    const path = entry.slice('XY '.length);
    return (/^[?A]/.test(entry) || isCheck(path)) && !isEnvPath(path) ? [path] : [];
  });
  const files: FrozenFile[] = [];
  for (const path of namedScripts(command, paths, dir)) {
    const isFile = (await lstat(join(root, path)).catch(() => null))?.isFile();
    const bytes = isFile && (await readFile(join(root, path)));
    if (bytes && isUtf8(bytes)) files.push({ path, content: bytes.toString() });
  }
  return files;
}
